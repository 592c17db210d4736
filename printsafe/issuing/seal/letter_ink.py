"""A line of a mark's text as a grey picture. Sizes are in pixels an em."""

import math
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import uharfbuzz as hb
from PIL import Image, ImageDraw, ImageFont

from printsafe.typesetting.bidi import starts_right
from printsafe.typesetting.fonts import BUNDLED, Font, fonts_in
from printsafe.typesetting.shaping import Line, Style, is_plain, shape

_EMBOLDEN = 0.03  # ems added to each stroke of a fallback that is not bold; more closes up dense ideographs


class PlainBrush(NamedTuple):
    """Text that one font has and that needs no shaping. FreeType's hinting keeps its strokes even."""

    font: Font

    def width(self, line: str, size: int) -> float:
        return _length(self.font, size, line)

    def height(self, line: str, size: int) -> float:
        _, top, _, bottom = _box(self.font, size, line)
        return bottom - top

    def ink(self, line: str, size: int) -> np.ndarray:
        font = _pillow_font(self.font, size)
        left, top, right, bottom = map(round, font.getbbox(line))
        if right <= left or bottom <= top:
            return _empty_line(size)
        picture = Image.new("L", (right - left, bottom - top), 255)
        ImageDraw.Draw(picture).text((-left, -top), line, fill=0, font=font)
        return np.asarray(picture)


class ShapedBrush(NamedTuple):
    """Text in any scripts, from as many fonts as it takes."""

    style: Style
    from_right: bool

    def width(self, line: str, size: int) -> float:
        return self._shaped(line).width * size

    def height(self, line: str, size: int) -> float:
        edges = []
        for cluster, _ in self._shaped(line).clusters:
            shaper = cluster.font.shaper
            for glyph, _, up in cluster.glyphs:
                if (box := shaper.get_glyph_extents(glyph)) and box.height:
                    edges += [(up + box.y_bearing + drop) * size / shaper.face.upem for drop in (0, box.height)]
        return max(edges, default=0) - min(edges, default=0)

    def ink(self, line: str, size: int) -> np.ndarray:
        raster, x = hb.RasterDraw(), 0.0
        for cluster, advance in self._shaped(line).clusters:
            shaper = _bold(cluster.font)
            unit = size / shaper.face.upem
            for glyph, right, up in cluster.glyphs:
                raster.transform = (unit, 0, 0, unit, x + right * unit, up * unit)
                raster.draw_glyph(shaper, glyph)
            x += advance * size
        image = raster.render()
        if image is None or not image.extents.width * image.extents.height:
            return _empty_line(size)
        rows = np.frombuffer(image.buffer, np.uint8).reshape(image.extents.height, -1)
        return ~rows[::-1, : image.extents.width]

    def _shaped(self, line: str) -> Line:
        return shape(line, self.style, self.from_right)


Brush = PlainBrush | ShapedBrush


def choose_brush(text: str, own_fonts: Sequence[Path]) -> Brush:
    """The user's fonts come first, then the bundled bold, and then whatever is installed."""
    fonts = tuple(font for file in (*own_fonts, BUNDLED["sans-bold"], BUNDLED["sans"]) for font in fonts_in(file))
    whole = next((font for font in fonts if font.has(text)), None)
    if whole and is_plain(text) and not any(unicodedata.category(c) in ("Mn", "Cf", "Cc") for c in set(text) - {"\n"}):
        return PlainBrush(whole)
    return ShapedBrush(Style(fonts), starts_right(text))


@lru_cache(maxsize=256)  # a mark is planned in several sizes, from the same measures
def _length(font: Font, size: int, line: str) -> float:
    return _pillow_font(font, size).getlength(line)


@lru_cache(maxsize=8)
def _box(font: Font, size: int, line: str) -> tuple[float, float, float, float]:
    return _pillow_font(font, size).getbbox(line)


@lru_cache(maxsize=64)
def _pillow_font(font: Font, size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font.file, size, index=font.number)


@lru_cache(maxsize=8)
def _bold(font: Font) -> hb.Font:
    """Thin strokes are lost among the cells."""
    shaper = hb.Font(font.shaper.face)
    shaper.set_variation("wght", 400)
    if font.weight < 600:
        shaper.synthetic_bold = (_EMBOLDEN, _EMBOLDEN, True)
    return shaper


def _empty_line(size: int) -> np.ndarray:
    return np.full((math.ceil(size / 2), 1), 255, np.uint8)
