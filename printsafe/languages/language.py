"""A language: its catalogue, its dates and its direction. A `.po` file is read as it is, with no compile step."""

import io
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING

from printsafe.errors import InputError

if TYPE_CHECKING:
    from babel import Locale

OWN_FOLDER = "PRINTSAFE_LANGUAGES"  # the environment variable that names a folder of an office's own catalogues
SHIPPED = Path(str(resources.files("printsafe.languages")))

_BRACES = re.compile(r"\{[^{}]*\}|[{}]")
_MOST_BYTES = 2_000_000


@dataclass(frozen=True)
class Language:
    """`tag` is as a browser writes it, such as `pt-BR`. What `messages` lacks stays in English."""

    tag: str = "en"
    messages: Mapping[str, str] = field(default_factory=dict, hash=False, repr=False)

    def gettext(self, english: str) -> str:
        return self.messages.get(english, english)

    @property
    def is_right_to_left(self) -> bool:
        return self.tag != "en" and _locale(self.tag).character_order == "right-to-left"

    def date(self, day: date) -> str:
        """A day written out, such as "14 de marzo de 2026", in the digits that the language's region uses."""
        from babel.dates import format_date

        locale = _locale(self.tag)
        text = format_date(day, "long", locale=locale)
        return text.translate(_ARABIC_DIGITS) if locale.default_numbering_system == "arab" else text


ENGLISH = Language()
_ARABIC_DIGITS = str.maketrans("0123456789", "٠١٢٣٤٥٦٧٨٩")


def load_language(given: str | os.PathLike[str]) -> Language:
    """The language of a tag, such as `es` or `pt-BR`, or of a catalogue named for its tag, such as `it.po`."""
    name = os.fspath(given)
    own = Path(name) if name.lower().endswith(".po") else None
    try:
        locale = _locale(own.stem if own else name)
    except ValueError:
        remedy = "name the file for its language, such as it.po" if own else "give a tag such as es or pt-BR"
        raise InputError(f"--language {name}: not a known language; {remedy}") from None
    tag = "-".join(filter(None, (locale.language, locale.script, locale.territory)))
    files = [*_catalogues_for(tag), *filter(None, [own])]
    if not files and locale.language != "en":
        known = ", ".join(sorted({"en", *(_tag(file) for file in _catalogues())}))
        raise InputError(
            f"--language {name}: there is no catalogue for it; give one of {known}, "
            f"or translate a copy of {SHIPPED / 'messages.pot'} and give that as {tag}.po"
        )
    return Language(tag, {english: text for file in files for english, text in _messages(file).items()})


def best_language(wanted: Iterable[str], fallback: Language = ENGLISH) -> Language:
    """The first of a browser's languages, best first, that has a catalogue."""
    for tag in wanted:
        if not re.fullmatch(r"[A-Za-z]{2,3}(-[A-Za-z0-9]{2,8}){0,3}", tag):  # a stranger's text is never a file's name
            continue
        main = tag.partition("-")[0].lower()
        if main == fallback.tag.partition("-")[0]:
            return fallback
        if main == "en" or _catalogues_for(tag):
            try:
                return load_language(tag if _is_known(tag) else main)
            except InputError:
                continue
    return fallback


def _is_known(tag: str) -> bool:
    try:
        return bool(_locale(tag))
    except ValueError:
        return False


@lru_cache(maxsize=64)
def _locale(tag: str) -> "Locale":
    from babel import Locale, UnknownLocaleError  # slow to load, and English needs none of it

    try:
        return Locale.parse(tag.replace("_", "-"), sep="-")
    except (UnknownLocaleError, TypeError) as error:
        raise ValueError(tag) from error


def _tag(file: Path) -> str:
    return file.stem.replace("_", "-")


def _catalogues() -> list[Path]:
    folders = [SHIPPED, *map(Path, filter(None, [os.environ.get(OWN_FOLDER)]))]
    return [file for folder in folders for file in sorted(folder.glob("*.po"))]


def _catalogues_for(tag: str) -> list[Path]:
    """Each overrides those before it: a region's its language's, and an office's own the shipped one."""
    fitting = (file for file in _catalogues() if f"{tag}-".lower().startswith(f"{_tag(file)}-".lower()))
    return sorted(fitting, key=lambda file: len(file.stem))


def _messages(file: Path) -> dict[str, str]:
    try:
        with open(file, "rb") as opened:
            return _parsed(opened.read(_MOST_BYTES), file)
    except OSError as error:
        raise InputError(f"{file}: cannot be read ({error.strerror}); check its name") from error


@lru_cache(maxsize=32)
def _parsed(content: bytes, file: Path) -> dict[str, str]:
    from babel.messages.pofile import PoFileError, read_po

    try:
        catalogue = read_po(io.StringIO(content.decode("utf-8-sig")), abort_invalid=True)
    except (PoFileError, ValueError, LookupError) as error:
        raise InputError(f"{file}: not a gettext catalogue in UTF-8; mend it in a program such as Poedit") from error
    messages = {}
    for message in catalogue:
        english, text = message.id, message.string
        if english and text and isinstance(english, str) and isinstance(text, str) and not message.fuzzy:
            if stray := set(_BRACES.findall(text)) - set(_BRACES.findall(english)):
                cause = f"the English has no {min(stray)}"
                raise InputError(f"{file}, line {message.lineno}: {cause}; keep the words in braces as they are")
            messages[english] = text
    return messages
