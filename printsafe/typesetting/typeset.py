"""Fits text into a box and draws it."""

import hashlib
import threading
import unicodedata
from collections.abc import Iterator
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import pikepdf
from reportlab.lib.colors import HexColor
from reportlab.pdfbase import pdfmetrics, ttfonts
from reportlab.pdfgen.canvas import Canvas

from printsafe.typesetting.bidi import starts_right
from printsafe.typesetting.breaks import wrap
from printsafe.typesetting.fonts import BUNDLED, fonts_in
from printsafe.typesetting.pdf_text import Typecase
from printsafe.typesetting.pictures import Artwork
from printsafe.typesetting.shaping import Style, is_plain, shape

LEADING = 1.3  # line to line, in type sizes
ASCENT = 1.0  # from the top of a line to its baseline
LEAST_POINTS = 5.0

_SHRINK = 0.94

# ReportLab's fonts keep a read position that all its documents share.
REPORTLAB = threading.Lock()


class Page(Canvas):
    """A canvas that can also draw shaped text and other PDFs. It must `embed` those in the finished PDF."""

    def __init__(self, *args: object, **options: object) -> None:
        # With no font named, the file would name Helvetica without embedding it. A small one loads quickly.
        super().__init__(*args, invariant=True, initialFontName=_register(BUNDLED["inter"]), **options)
        self.typecase = Typecase()
        self.artworks: dict[Artwork, str] = {}

    def embed(self, pdf: pikepdf.Pdf) -> None:
        self.typecase.embed(pdf, pdf.pages)
        for artwork, name in self.artworks.items():
            form = artwork.as_form(pdf)
            for page in pdf.pages:
                page.add_resource(form, pikepdf.Name.XObject, pikepdf.Name(name))


class Face(NamedTuple):
    """How a text is set: shaped in `style`, or if the face has a ReportLab `name`, letter after letter in that font."""

    style: Style
    name: str | None = None
    from_right: bool = False

    def width(self, text: str, size: float) -> float:
        if self.name:
            return pdfmetrics.stringWidth(text, self.name, size)
        return shape(text, self.style, self.from_right).width * size


class Block(NamedTuple):
    """Text broken into lines, each with its face, at the size that fits."""

    size: float
    lines: list[tuple[Face, str]]

    @property
    def width(self) -> float:
        return max(face.width(line, self.size) for face, line in self.lines)


@lru_cache(maxsize=16)
def _register(file: Path) -> str | None:
    name = f"printsafe-{hashlib.sha256(bytes(file)).hexdigest()[:12]}"
    try:
        pdfmetrics.registerFont(ttfonts.TTFont(name, str(file)))
    except Exception:  # PostScript outlines, a licence that forbids embedding, or a flaw that HarfBuzz passes over
        return None
    return name


def face_for(text: str, *files: Path, letter_forms: str = "") -> Face:
    """`text` unkerned, in the first font file that has all of it; or else shaped, in as many fonts as it takes."""
    fonts = tuple(font for file in files for font in fonts_in(file))
    whole = next((font for font in fonts if font.has(text)), None)
    if whole is None or (letter_forms and len(fonts_in(whole.file)) > 1):  # a collection has each country's forms
        return Face(Style(fonts, language=letter_forms))
    is_simple = is_plain(text) and not any(ord(c) > 0xFFFF or unicodedata.category(c) in ("Mn", "Cf") for c in text)
    return Face(Style((whole, *fonts)), _register(whole.file) if is_simple and not whole.number else None)


def shrinking(size: float) -> Iterator[float]:
    """Type sizes from `size` down to the least that can be read."""
    return (size * _SHRINK**step for step in range(64) if step == 0 or size * _SHRINK**step >= LEAST_POINTS)


def break_text(text: str, face: Face, size: float, width: float, *, at_joints: bool, split_words: bool) -> Block:
    """`text` in lines for a measure of `width` points, which a long word may pass."""
    lines: list[tuple[Face, str]] = []
    for paragraph in text.split("\n"):
        way = face._replace(from_right=starts_right(paragraph))
        measure = partial(way.width, size=1)
        broken = wrap(paragraph, measure, width / size, at_joints=at_joints, may_split=lambda word: split_words)
        lines += [(way, line) for line in broken]
    return Block(size, lines)


def fit_text(text: str, face: Face, size: float, width: float, height: float) -> Block | None:
    """`text` wrapped and, if need be, shrunk to fit a box measured in points; None if it would be too small to read."""
    # Each way of setting the text is a step further from what the template asked for.
    for words, split_words in ((text, False), (text, True), (text.replace("\n", " · "), True)):
        for trial in shrinking(size):
            block = break_text(words, face, trial, width, at_joints=False, split_words=split_words)
            if len(block.lines) * trial * LEADING <= height and block.width <= width:
                return block
    return None


def draw_line(canvas: Canvas, face: Face, size: float, x: float, y: float, line: str, colour: str) -> None:
    """Draw one line with the left of its baseline at `x`, `y`. Shaped text needs a `Page`."""
    canvas.setFillColor(HexColor(colour))  # a string is first tried as every other kind of name
    if face.name:
        canvas.setFont(face.name, size)
        canvas.drawString(x, y, line)
    else:
        canvas.addLiteral(canvas.typecase.operators(shape(line, face.style, face.from_right), size, x, y))
