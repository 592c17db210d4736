"""Fits a mark and a cover to each other, so that the whole mark can be read.

The shares can differ only where the cover is neither black nor white. So the mark goes where the tones carry it best,
and the cover's darkest and lightest areas are drawn in as far as it still needs. That is done alike all over the
picture: a tint under the letters alone would give the mark away.
"""

from collections.abc import Iterable, Iterator

import cv2
import numpy as np

# A stroke shows in twice the headroom's share of its cells, so a thin one needs more. Headroom is the distance of a
# tone from black or white. Higher values give a blacker mark, and a flatter photo.
_HEADROOM_TIMES_STROKE = 165
_HEADROOM = (32, 54)
_UNCARRIED = 0.02  # of the mark's ink, at each end of the tones: well under one letter
_KNEE = 32  # grey levels over which the tint sets in, so that the rest of a face keeps its tones
_DETAIL_CELLS = 1.5  # σ; finer detail, such as an eye or a line, keeps its contrast
_WORTH_OF_SIZE = 14  # grey levels of mean tint that are as bad as strokes e times thinner
_WORTH_OF_MIDDLE = 2  # and as bad as a mark in a corner
_SLIGHT_TINT = 2.5  # mean grey levels; no smaller mark is worth drawing to save this


def place_mark(cover: np.ndarray, marks: Iterable[np.ndarray]) -> np.ndarray:
    """Of these settings of one mark, the largest first, the one and the place that need the least tint."""
    tones = _tones(cover)
    middle = np.outer(*(np.exp(-(np.linspace(-2, 2, side) ** 2)) for side in tones.shape))  # where a face would be
    shares = np.bincount(tones.ravel(), middle.ravel(), minlength=256) / middle.sum()
    best, chosen = np.inf, np.full_like(cover, 255)
    for mark in marks:
        stroke = _stroke(mark)
        for where, off_centre in _places(mark.shape, cover.shape):
            tint = shares @ np.abs(_curve(tones[where][mark == 0], stroke) - np.arange(256))
            cost = tint - _WORTH_OF_SIZE * np.log(stroke) + _WORTH_OF_MIDDLE * off_centre
            if cost < best:
                best, chosen = cost, np.full_like(cover, 255)
                chosen[where] = mark
        if best + _WORTH_OF_SIZE * np.log(stroke) < _SLIGHT_TINT:
            break
    return chosen


def tint_for(cover: np.ndarray, mark: np.ndarray) -> np.ndarray:
    """The cover, with no more tint than the mark needs."""
    tones = _tones(cover)
    change = _curve(tones[mark == 0], _stroke(mark)) - np.arange(256)
    return np.clip(cover + change[tones], 0, 255).round().astype(np.uint8)


def _tones(cover: np.ndarray) -> np.ndarray:
    return cv2.GaussianBlur(cover, (0, 0), _DETAIL_CELLS)


def _stroke(mark: np.ndarray) -> float:
    """The mean width of the mark's strokes in cells: twice their area over their outline."""
    ink = np.pad(mark == 0, 1)
    outline = np.count_nonzero(ink[1:] != ink[:-1]) + np.count_nonzero(ink[:, 1:] != ink[:, :-1])
    return max(1.0, 2 * int(ink.sum()) / max(1, int(outline)))


def _places(inner: tuple[int, ...], outer: tuple[int, ...]) -> Iterator[tuple[tuple[slice, slice], float]]:
    for down in (0.5, 0.25, 0.75, 0.0, 1.0):
        for across in (0.5, 0.0, 1.0) if inner[1] < outer[1] else (0.5,):
            top, left = round((outer[0] - inner[0]) * down), round((outer[1] - inner[1]) * across)
            yield np.s_[top : top + inner[0], left : left + inner[1]], abs(down - 0.5) + abs(across - 0.5)


def _curve(under_ink: np.ndarray, stroke: float) -> np.ndarray:
    """What each tone must become, given the tones that lie under the mark."""
    levels = np.arange(256.0)
    if not under_ink.size:
        return levels
    need = float(np.clip(_HEADROOM_TIMES_STROKE / stroke, *_HEADROOM))
    below = np.bincount(under_ink, minlength=256).cumsum() / under_ink.size
    darkest, lightest = np.searchsorted(below, (_UNCARRIED, 1 - _UNCARRIED))

    def lifted(tones: np.ndarray, least: int) -> np.ndarray:
        knee = need + _KNEE
        slope = _KNEE / max(knee - least, _KNEE)
        return np.where(tones < knee, knee - (knee - tones) * slope, tones)

    return 255 - lifted(255 - lifted(levels, darkest), 255 - lightest)
