"""The `{name}` and `{name|default}` placeholders in a template's text."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from printsafe.files.tables.spreadsheets import field_name

OTHER_FIELDS = "fields.other"
CHECK_URL = "seal.url"
SIGNED = "seal.signed"
BUILT_IN = frozenset({"seal.id", "seal.share", "seal.cells", "seal.dots", "seal.dpi", SIGNED, CHECK_URL, OTHER_FIELDS})

_TOKEN = re.compile(r"\{\{|\}\}|\{([^{}|]*)(?:\|([^{}]*))?\}|[{}]")


class Placeholder(NamedTuple):
    name: str
    default: str | None


def placeholders(text: str) -> list[Placeholder]:
    """Every placeholder in `text`. Raises ValueError, with the cause, if one is badly written."""
    found = []
    for token in _TOKEN.finditer(text):
        if token[0] in ("{{", "}}"):
            continue
        name = field_name(token[1] or "")
        if not name:
            raise ValueError(f"a stray {token[0]!r} (write a field as {{name}}, and double a brace to print it)")
        if name.startswith(("seal.", "fields.")) and name not in BUILT_IN:
            raise ValueError(f"{token[0]} is none of {', '.join(sorted(BUILT_IN))}")
        found.append(Placeholder(name, token[2]))
    return found


def fill(text: str, values: Mapping[str, str]) -> str:
    """`text` with its placeholders replaced. Braces in the values stay as they are."""

    def replace(token: re.Match[str]) -> str:
        return token[0][0] if token[1] is None else values.get(field_name(token[1])) or token[2] or ""

    return _TOKEN.sub(replace, text)
