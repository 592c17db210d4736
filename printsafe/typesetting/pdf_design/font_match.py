"""The font in which to set a value: the placeholder's own if it can be had, or else the one that looks most like it."""

import io
import re
from collections.abc import Sequence
from itertools import chain
from pathlib import Path

import cv2
import numpy as np
import pikepdf
import uharfbuzz as hb

from printsafe.typesetting.fonts import BUNDLED, Font, fonts_in, installed_fonts
from printsafe.typesetting.own_pdf import draw_page
from printsafe.typesetting.pdf_design.content import Glyph
from printsafe.typesetting.pdf_design.encodings import Character, PdfFont
from printsafe.typesetting.shaping import is_plain

_ALPHABET = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
_MOST_SAMPLES = 12
_EM, _CELL = 32, 48  # pixels, for comparing letters
_ORIGIN = (6, 12)  # of a letter, from the bottom left of its cell
_SAME_LOOK = 0.012  # the unlikeness that two renderers make of one font is half of this, and the next font's is more


def match_font(pdf_font: PdfFont, glyphs: Sequence[Glyph], own_files: Sequence[Path]) -> tuple[Font, bool]:
    """A font for values, and whether it is the PDF's own. `glyphs` are those that the PDF sets in that."""
    own = [font for file in (*own_files, *BUNDLED.values()) for font in fonts_in(file)]
    program = pdf_font.program
    embedded = Font(Path(pdf_font.name), data=program) if program else None
    names = {_plain(name) for name in (pdf_font.name, embedded.name if embedded else "")} - {""}

    def named(fonts: Sequence[Font]) -> Font | None:
        return next((font for one in fonts for font in one.weights if _plain(font.name) in names), None)

    if found := named(own):
        return found, True
    if embedded and pdf_font.is_whole and embedded.has(_ALPHABET):
        return embedded, True
    installed = list(installed_fonts(fonts_in(BUNDLED["sans"])[0]))
    if found := named(installed):
        return found, True
    # A letter of a joined script has many forms, so only those of other scripts can be compared.
    single = (glyph.character for glyph in glyphs if len(glyph.character.text) == 1 and is_plain(glyph.character.text))
    samples = sorted({one for one in single if one.text.strip()}, key=lambda one: (not one.text.isalpha(), one.code))
    samples = samples[:: -(-len(samples) // _MOST_SAMPLES) or 1]
    text = "".join(sample.text for sample in samples)
    fitting = [font for one in chain(own, installed) if one.has(text) for font in one.weights]
    if not samples or not fitting:
        return fonts_in(BUNDLED["sans-bold" if "bold" in pdf_font.name.lower() else "sans"])[0], False
    wanted = _drawn_by_pdf(pdf_font, samples)
    unlikeness, _, font = min((_unlikeness(font, samples, wanted), n, font) for n, font in enumerate(fitting))
    return font, unlikeness < _SAME_LOOK and not pdf_font.name


def _plain(name: str) -> str:
    """`TimesNewRomanPS-BoldMT` and `Times New Roman,Bold` are one font. LibreOffice adds `-VKana` to some."""
    return re.sub(r"[\W_]|regular|normal", "", re.sub(r"(PS)?MT$|PS(?=-)|-VKana$", "", name).lower())


def _drawn_by_pdf(pdf_font: PdfFont, samples: Sequence[Character]) -> np.ndarray:
    with pikepdf.new() as pdf:
        page = pdf.add_blank_page(page_size=(_CELL * len(samples), _CELL))
        page.obj.Resources = pikepdf.Dictionary(Font=pikepdf.Dictionary(F=pdf.copy_foreign(pdf_font.object)))
        shown = (
            f"BT /F {_EM} Tf {_CELL * index + _ORIGIN[0]} {_ORIGIN[1]} Td <{sample.code.hex()}> Tj ET"
            for index, sample in enumerate(samples)
        )
        page.obj.Contents = pdf.make_stream(" ".join(shown).encode())
        pdf.save(saved := io.BytesIO())
    fine = draw_page(saved.getvalue(), 1, 4 * 72)  # a renderer thickens small letters
    return _softened(255 - cv2.resize(fine, (_CELL * len(samples), _CELL), interpolation=cv2.INTER_AREA))


def _unlikeness(font: Font, samples: Sequence[Character], wanted: np.ndarray) -> float:
    """How much the letters' shapes and widths differ, from 0."""
    shaper, raster, widths = font.shaper, hb.RasterDraw(), 0.0
    raster.extents = hb.RasterExtents(0, 0, _CELL * len(samples), _CELL, 0)
    unit = _EM / shaper.face.upem
    for index, sample in enumerate(samples):
        glyph = shaper.get_nominal_glyph(ord(sample.text)) or 0
        raster.transform = (unit, 0, 0, unit, _CELL * index + _ORIGIN[0], _ORIGIN[1])
        raster.draw_glyph(shaper, glyph)
        widths += abs(shaper.get_glyph_h_advance(glyph) / shaper.face.upem - sample.width) / len(samples)
    if (image := raster.render()) is None:
        return np.inf
    drawn = _softened(np.frombuffer(image.buffer, np.uint8).reshape(_CELL, -1)[::-1, : wanted.shape[1]])
    weight = abs(np.log((drawn.sum() + 1) / (wanted.sum() + 1)))
    return float(
        np.square(drawn - wanted).sum() / (np.square(drawn).sum() + np.square(wanted).sum() + 1) + weight / 3 + widths
    )


def _softened(ink: np.ndarray) -> np.ndarray:
    return cv2.GaussianBlur(ink.astype(np.float32), (0, 0), 1.0)
