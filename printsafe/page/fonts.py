"""Which font can draw a text, and where its lines break. A missing character is an error, never an empty box."""

import logging
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from importlib import resources
from pathlib import Path

from fontTools.ttLib import TTFont
from PIL import ImageFont, features

from printsafe.errors import InputError
from printsafe.files.records import read_error
from printsafe.limits import MAX_TEXT

BUNDLED = {
    name: Path(str(resources.files("printsafe.assets") / f"{file}.ttf"))
    for name, file in {"sans": "DejaVuSans", "sans-bold": "DejaVuSans-Bold", "serif": "DejaVuSerif"}.items()
}

_JOINED_SCRIPTS = (range(0x0900, 0x0E00), range(0x0F00, 0x10A0), range(0x1780, 0x1800))  # India to Cambodia
_INVISIBLE = dict.fromkeys((0x00AD, 0x200B, 0x2060, 0xFEFF))  # soft hyphen and zero-width spaces

logging.getLogger("fontTools").addHandler(logging.NullHandler())  # it comments on harmless flaws in fonts


def tidy_text(text: str, name: str) -> str:
    """`text` with accents composed and white space evened out. Line breaks stay."""
    if len(text) > MAX_TEXT:
        raise InputError(f"{name}: {len(text):,} characters, over the limit of {MAX_TEXT:,}; shorten it")
    if any(unicodedata.category(character) == "Cs" for character in text):
        raise InputError(f"{name}: not valid Unicode; type it again in a UTF-8 terminal")
    lines = unicodedata.normalize("NFC", text).translate(_INVISIBLE).splitlines()
    return "\n".join(" ".join(line.split()) for line in lines).strip()


@lru_cache(maxsize=16)
def characters(font: Path) -> frozenset[int]:
    """The code points that a font file has glyphs for."""
    try:
        with open(font, "rb") as file:
            found = frozenset(TTFont(file, fontNumber=0, lazy=True).getBestCmap())
        ImageFont.truetype(font, 100)
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise read_error(font, error) from error
    except Exception as error:  # fontTools has no one error type for a damaged file
        raise InputError(f"{font}: not a usable font; give a TrueType or OpenType file") from error
    return found


def needs_shaping(text: str) -> bool:
    """Whether `text` comes out wrong when its glyphs are simply set from left to right."""
    return not text.isascii() and any(
        unicodedata.bidirectional(character) in ("R", "AL")
        or any(ord(character) in script for script in _JOINED_SCRIPTS)
        for character in text
    )


def choose_font(text: str, fonts: Sequence[Path], name: str) -> Path:
    """The first of `fonts` that has every character of `text`."""
    wanted = set(map(ord, text)) - set(b" \n")
    chosen = next((font for font in fonts if wanted <= characters(font)), None)
    if chosen is None:
        closest = min(fonts, key=lambda font: len(wanted - characters(font)))
        lacking = next(character for character in text if ord(character) in wanted - characters(closest))
        raise InputError(
            f"{name}: the font {closest.name} has no {lacking!r} (U+{ord(lacking):04X}); "
            "remove that character, or give a font that has the whole text with --font"
        )
    if needs_shaping(text) and not features.check("raqm"):
        raise InputError(f"{name}: this script needs the FriBiDi library to be set correctly; install FriBiDi")
    return chosen


def wrap(text: str, measure: Callable[[str], float], width: float, *, split_words: bool = False) -> list[str]:
    """`text` in lines no wider than `width`. A longer word sticks out, unless `split_words`."""
    lines = []
    for paragraph in text.split("\n"):
        line = ""
        for word in paragraph.split(" "):
            if line and measure(f"{line} {word}") <= width:
                line = f"{line} {word}"
                continue
            if line:
                lines.append(line)
            *full, line = _pieces(word, measure, width) if split_words else [word]
            lines += full
        lines.append(line)
    return lines


def _pieces(word: str, measure: Callable[[str], float], width: float) -> Iterator[str]:
    piece, used = "", 0.0
    for character in word:
        if piece and used + measure(character) > width and not unicodedata.combining(character):
            yield piece
            piece, used = "", 0.0
        piece, used = piece + character, used + measure(character)
    yield piece
