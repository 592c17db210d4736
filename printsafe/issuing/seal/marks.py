"""The hidden picture, from an image or from text."""

from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from printsafe.errors import InputError
from printsafe.issuing.seal.covers import resize
from printsafe.issuing.seal.letter_ink import Brush, choose_brush
from printsafe.typesetting.breaks import wrap
from printsafe.typesetting.fonts import tidy_text

_EM = 1000  # the type size at which text is measured
_MARGIN = 0.05  # of the shorter side
_LINE_GAP = 0.18  # ems between the ink of one line and the next
_MOST_STRETCH = 1.8  # letters grow taller, by up to this, to fill the picture
_LONGEST_CODE = 20  # characters; a longer run with digits in it is no word, and may be cut anywhere
_LONGEST_WORD = 45  # nor is any run longer than this, such as a sentence in Thai
LEGIBLE_EM_CELLS = 14
_WORTH_A_JOINT = 1.15  # how much larger a break at a hyphen, or between ideographs, must make the letters


class Lettering(NamedTuple):
    """Text in the lines that let it be largest. `em` is the type size, in cells."""

    brush: Brush
    lines: list[str]
    em: float

    @property
    def is_ample(self) -> bool:
        """Whether the letters are large enough to be read with ease."""
        has_ideographs = any("\u3400" <= character <= "\u9fff" for line in self.lines for character in line)
        return self.em >= LEGIBLE_EM_CELLS * (3 if has_ideographs else 1.5)


def picture_mark(picture: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """A grey picture as a mark: whole, centred on white, and cut halfway between its darkest and lightest tones."""
    darkest, lightest = int(picture.min()), int(picture.max())
    threshold = (darkest + lightest + 1) // 2 if darkest < lightest else 128
    scale = min(shape[0] / picture.shape[0], shape[1] / picture.shape[1])
    rows, columns = (max(1, round(side * scale)) for side in picture.shape)
    return _centred(resize(picture, (rows, columns)) >= threshold, shape)


def plan_lettering(text: str, shape: tuple[int, int], own_fonts: Sequence[Path] | None) -> Lettering:
    """Choose the fonts and the line breaks. This finds every fault that a text can have."""
    text = tidy_text(text, "the mark's text")
    try:
        brush = choose_brush(text, own_fonts or ())
        height = brush.height(text.replace("\n", " "), _EM)
    except InputError as error:
        raise InputError(f"the mark's text {error}") from error
    if height <= 0 or not text:
        raise InputError("the mark's text is empty; give some words to hide")
    measure = lru_cache(maxsize=None)(lambda line: brush.width(line, _EM))
    pitch = height + _LINE_GAP * _EM
    rows, columns = _inside(shape)

    def set_in(width: float, at_joints: bool) -> Lettering:
        lines = wrap(text, measure, width, at_joints=at_joints, may_split=_is_no_word)
        tall = len(lines) * pitch - _LINE_GAP * _EM
        return Lettering(brush, lines, _EM * min(columns / max(1, *map(measure, lines)), rows / tall))

    widest = max(_EM, *map(measure, text.split("\n")))
    squarish = (widest * (text.count("\n") + 1) * pitch * columns / rows) ** 0.5
    widths = [widest, *(squarish * 1.12**step for step in range(6, -7, -1))]
    whole, jointed = (max((set_in(width, way) for width in widths), key=lambda it: it.em) for way in (False, True))
    return whole if whole.is_ample or jointed.em < _WORTH_A_JOINT * whole.em else jointed


def _is_no_word(run: str) -> bool:
    return len(run) > (_LONGEST_CODE if any(map(str.isdigit, run)) else _LONGEST_WORD)


def text_mark(lettering: Lettering, shape: tuple[int, int]) -> np.ndarray:
    """The lettering in black on white, as large as `shape` allows."""
    size = round(min(max(lettering.em * _MOST_STRETCH, 24), 1500))
    strips = [lettering.brush.ink(line, size) for line in lettering.lines]
    gap = round(_LINE_GAP * size)
    width = max(strip.shape[1] for strip in strips)
    padded = [np.pad(strip, ((0, gap), _halves(width - strip.shape[1])), constant_values=255) for strip in strips]
    block = np.vstack(padded)[:-gap]
    rows, columns = _inside(shape)
    across = min(columns / block.shape[1], rows / block.shape[0])
    down = min(rows / block.shape[0], across * _MOST_STRETCH)
    fitted = (max(1, round(block.shape[0] * down)), max(1, round(block.shape[1] * across)))
    return _centred(resize(block, fitted) >= 128, shape)


def _inside(shape: tuple[int, int]) -> tuple[int, int]:
    margins = 2 * int(_MARGIN * min(shape))
    return shape[0] - margins, shape[1] - margins


def _halves(spare: int) -> tuple[int, int]:
    return spare // 2, spare - spare // 2


def _centred(is_white: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    padding = [_halves(outer - inner) for outer, inner in zip(shape, is_white.shape, strict=True)]
    return np.pad(is_white, padding, constant_values=True) * np.uint8(255)
