"""Cells that were read rightly but counted wrongly.

The reader counts cells along the halftone's grain. Across a blank area there is none, and a crease may swallow some, so
it can put a part of the picture a few cells out. Moving such a part as a whole is geometry: no cell's value comes from
the issued share.
"""

from collections.abc import Callable
from itertools import product

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.verifying.seal import thresholds

_REACH = thresholds.SLIP_CELLS
_SHIFTS = sorted(product(range(-_REACH, _REACH + 1), repeat=2), key=lambda shift: shift[0] ** 2 + shift[1] ** 2)[1:]
_WINDOWS = (9, 21)  # cells; the wider is for pale or dark parts, whose few dots fit too many shifts
_LEAST_GRAIN = 0.2  # chance disagreement under which the clock may be too faint to count by
_LEAST_MENDED = 12  # wrong cells


def realign(
    read: np.ndarray, issued: np.ndarray, chance: np.ndarray, malformed: Callable[[], np.ndarray]
) -> np.ndarray:
    """The read cells, with each part that slipped moved to where it fits.

    A part with well-formed grain round it cannot have slipped: someone moved it, and it stays.
    """
    aligned, padded = read.copy(), np.pad(read, _REACH, mode="edge")
    for window in _WINDOWS:
        both_ways = np.minimum(_counts(aligned > issued, window), _counts(aligned < issued, window)) >= 4
        if not both_ways.any():
            continue
        box = Box(*cv2.boundingRect(cv2.dilate(both_ways.view(np.uint8), np.ones((3 * window,) * 2))))
        views = [padded[Box(box.x + _REACH + x, box.y + _REACH + y, *box[2:]).slices] for x, y in _SHIFTS]
        slippery = malformed() | (chance < _LEAST_GRAIN)
        slippery = cv2.dilate(slippery.view(np.uint8), np.ones((5, 5)))[box.slices] > 0
        _move_parts(aligned[box.slices], views, issued[box.slices], slippery, window)
    return aligned


def _move_parts(
    aligned: np.ndarray, views: list[np.ndarray], issued: np.ndarray, slippery: np.ndarray, window: int
) -> None:
    errors = _counts(aligned != issued, window)
    least, best = 0.3 * errors - 1.5, np.full(issued.shape, -1, np.int16)
    for index, view in enumerate(views):
        counts = _counts(view != issued, window)
        best[counts < least], least = index, np.minimum(least, counts)
    sizes = np.bincount(best[best >= 0])
    for index in np.argsort(-sizes)[: np.count_nonzero(sizes >= window)]:
        view = views[index]
        gain = (aligned != issued).astype(np.float32) - (view != issued)
        better = (cv2.GaussianBlur(gain, (0, 0), window / 6) > 1e-3) | (best == index)
        _, labels = cv2.connectedComponents(better.view(np.uint8))
        for label in np.flatnonzero(np.bincount(labels[best == index]) >= window):
            part = labels == label
            rim = cv2.morphologyEx(part.view(np.uint8), cv2.MORPH_GRADIENT, np.ones((3, 3))) > 0
            mended, left = gain[part].sum(), np.count_nonzero((view != issued) & part & ~slippery)
            if mended >= max(_LEAST_MENDED, 4 * left) and slippery[rim].sum() >= thresholds.SLIP_RIM * rim.sum():
                aligned[part] = view[part]


def _counts(cells: np.ndarray, window: int) -> np.ndarray:
    return cv2.boxFilter(cells.view(np.uint8), cv2.CV_32F, (window, window), normalize=False)
