"""What a program draws afresh when it saves a PDF: pictures that it compresses, and fonts that it has to supply."""

from collections.abc import Callable
from typing import NamedTuple

import cv2
import numpy as np

from printsafe.files.pdf.text import Text
from printsafe.verifying.exact.appearance import Appearance
from printsafe.verifying.exact.hidden_text import is_among

_BUSY = 12  # a picture whose greys span this much nearby is changed by compressing it
_LEAST_RESET = 20  # characters; a font is replaced wherever it is used, so fewer is an edit
_ROUND_A_LETTER = 4  # pixels by which another font's letter may be larger
_FREE_FORM = "@&*Q"  # fonts of the same widths draw these quite differently


class Redrawn(NamedTuple):
    """Masks. What is `rough` can be compared only through a blur, and what is `free` not at all.

    The `same_letters` are the issued ones in another font, so a difference there proves nothing.
    """

    rough: np.ndarray
    free: np.ndarray
    same_letters: np.ndarray


def redrawn(issued: Appearance, found: Appearance) -> Redrawn | None:
    masks = Redrawn(*(np.zeros(found.views[0].grey.shape, bool) for _ in Redrawn._fields))
    pictures = issued.pictures if issued.text else found.pictures
    if pictures is not None and not np.array_equal(issued.pictures, found.pictures):  # type: ignore[arg-type]
        masks.rough[:] = cv2.morphologyEx(pictures, cv2.MORPH_GRADIENT, np.ones((13, 13), np.uint8)) > _BUSY
    before, after = issued.text, found.text
    if before and after and before.stand_in.any():
        reset = before.stand_in & ~_is(before, str.isspace) & ~is_among(before, after, after.stand_in)
        if np.count_nonzero(reset) >= _LEAST_RESET:
            _fill(masks.rough, before.boxes[reset])
            is_outlined = not after.characters.strip()
            kept = reset & (is_among(before, after, ~after.unseen) | is_outlined)
            for text, same in (before, kept), (after, is_among(after, before, kept)):
                _fill(masks.rough, text.boxes[same])
                _fill(masks.same_letters, text.boxes[same])
                _fill(masks.free, text.boxes[same & _is(text, _FREE_FORM.__contains__)])
    return masks if masks.rough.any() else None


def _is(text: Text, test: Callable[[str], bool]) -> np.ndarray:
    return np.array([test(letter) for letter in text.characters], bool)


def _fill(mask: np.ndarray, boxes: np.ndarray) -> None:
    grown = boxes + np.array([-1, -1, 1, 1]) * _ROUND_A_LETTER
    for left, top, right, bottom in grown.round().clip(0, 1 << 20).astype(int):
        mask[top:bottom, left:right] = True
