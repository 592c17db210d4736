"""A template's own words in another language."""

import re
from collections.abc import Callable, Iterator

from msgspec.structs import replace

from printsafe.typesetting.template import Template

CHECK_NOTE = "Check this document at"
# Fields with places of their own in the templates. A column headed with one's translation goes in that place.
FIELD_HEADINGS = ("Course", "Date", "Title", "Issuer", "Signatory")
COLUMN_HEADINGS = ("Name", "Photo")  # a catalogue says how an office would head these two columns
# What is looked up while a page is drawn. A register keeps these translations, so that a reprint needs no catalogue.
DRAWN_WORDS = (CHECK_NOTE, "Expires", *FIELD_HEADINGS)

_DEFAULT = re.compile(r"(?<=\|)[^{}]+(?=\})")
_PLACEHOLDER = re.compile(r"\{[^{}]*\}")


def translated(template: Template, gettext: Callable[[str], str]) -> Template:
    """Each line, each part of a line between dots, and each placeholder's default is looked up whole."""

    def text(english: str) -> str:
        lines = "\n".join("  ·  ".join(map(gettext, line.split("  ·  "))) for line in english.split("\n"))
        return _DEFAULT.sub(lambda default: gettext(default[0]), lines)

    columns = (
        replace(column, parts=tuple(replace(part, text=text(part.text)) for part in column.parts))
        for column in template.column
    )
    return replace(
        template, text=tuple(replace(one, text=text(one.text)) for one in template.text), column=tuple(columns)
    )


def phrases(template: Template) -> Iterator[str]:
    """What `translated` would look up, for a catalogue."""
    for _, item in template.lettered:
        yield from _DEFAULT.findall(item.text)
        parts = (part for line in item.text.split("\n") for part in line.split("  ·  "))
        yield from (part for part in parts if any(map(str.isalpha, _PLACEHOLDER.sub("", part))))
