"""Fits text into a box and draws it."""

import hashlib
import math
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from PIL import Image, ImageDraw, ImageFont
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase import pdfmetrics, ttfonts
from reportlab.pdfgen.canvas import Canvas

from printsafe.page.fonts import needs_shaping, wrap

LEADING = 1.3  # line to line, in type sizes
ASCENT = 1.0  # from the top of a line to its baseline

_LEAST_POINTS = 5.0
_SHRINK = 0.94
_PIXELS_PER_EM = 200  # of text that is drawn as a picture


class Face(NamedTuple):
    """A font file, and ReportLab's name for it. With no name, Pillow shapes the text and it is drawn as a picture."""

    file: Path
    name: str | None

    def width(self, text: str, size: float) -> float:
        if self.name:
            return pdfmetrics.stringWidth(text, self.name, size)
        return _pillow_font(self.file).getlength(text) * size / _PIXELS_PER_EM


class Block(NamedTuple):
    """Text broken into lines at the size that fits."""

    face: Face
    size: float
    lines: list[str]


@lru_cache(maxsize=16)
def _pillow_font(file: Path) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(file, _PIXELS_PER_EM)


@lru_cache(maxsize=16)
def _register(file: Path) -> str | None:
    name = f"printsafe-{hashlib.sha256(bytes(file)).hexdigest()[:12]}"
    try:
        pdfmetrics.registerFont(ttfonts.TTFont(name, str(file)))
    except ttfonts.TTFError:  # PostScript outlines, or a licence that forbids embedding
        return None
    return name


def face_for(text: str, file: Path) -> Face:
    """How to draw `text` in a font that has all its characters."""
    is_simple = not needs_shaping(text) and not any(ord(c) > 0xFFFF or unicodedata.combining(c) for c in text)
    return Face(file, _register(file) if is_simple else None)


def fit_text(text: str, face: Face, size: float, width: float, height: float) -> Block | None:
    """`text` wrapped and, if need be, shrunk to fit a box measured in points; None if it would be too small to read."""
    em_width: Callable[[str], float] = lru_cache(maxsize=None)(lambda words: face.width(words, 1))
    sizes = [size * _SHRINK**step for step in range(64) if step == 0 or size * _SHRINK**step >= _LEAST_POINTS]
    # Each way of setting the text is a step further from what the template asked for.
    for words, split_words in ((text, False), (text, True), (text.replace("\n", " · "), True)):
        for trial in sizes:
            lines = wrap(words, em_width, width / trial, split_words=split_words)
            if len(lines) * trial * LEADING <= height and max(map(em_width, lines)) * trial <= width:
                return Block(face, trial, lines)
    return None


def draw_line(canvas: Canvas, face: Face, size: float, x: float, y: float, line: str, colour: str) -> None:
    """Draw one line with the left of its baseline at `x`, `y`."""
    if face.name:
        canvas.setFillColor(colour)
        canvas.setFont(face.name, size)
        canvas.drawString(x, y, line)
        return
    font = _pillow_font(face.file)
    left, top, right, bottom = font.getbbox(line, anchor="ls")
    ink = Image.new("L", (max(1, math.ceil(right - left)), max(1, math.ceil(bottom - top))))
    ImageDraw.Draw(ink).text((-left, -top), line, fill=255, font=font, anchor="ls")
    picture = Image.new("RGB", ink.size, colour)
    picture.putalpha(ink)
    scale = size / _PIXELS_PER_EM
    canvas.drawImage(
        ImageReader(picture), x + left * scale, y - bottom * scale, ink.width * scale, ink.height * scale, mask="auto"
    )
