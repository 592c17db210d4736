"""Parts of a reading that are cut off by creases or blank areas, and so may have been counted a cell out.

A register moves such a part to where the issued cells fit. With a key alone, the parity must say where it belongs.
"""

from itertools import product

import cv2
import numpy as np

from printsafe.reader.smoothing import blur, spread
from printsafe.verifying.seal.comparison import Comparison

_LEAST_GRAIN = 0.1  # of the rarer colour; with less there may be too few edges to count cells by
_LEAST_PART = 25  # cells
_ANCHOR_CELLS = 20  # of the ring, read rightly, which show that a part has not slipped
_WIDEST_CREASE = 11  # cells; a wider malformed place may be all rim, round a slip
_MOVE_CHANCES = np.array([0.3, *[0.15] * 4, *[0.025] * 4], np.float32)  # none, along an axis, aslant
_SPAN = 4.0  # cells over which evidence for a move is pooled; more settles large islands, and less small ones
_MOVED_TRUST = 0.9


def well_formed_parts(looks: Comparison, *, gap: int = 0) -> np.ndarray:
    """A label for each connected part of clean, grainy print, and 0 elsewhere. Gaps this wide in a rim are closed."""
    reading = looks.reading
    tone = blur((reading.margin > 0).astype(np.float32), 2)
    odd = looks.malformed | ~reading.usable | (np.minimum(tone, 1 - tone) < _LEAST_GRAIN)
    if gap:
        odd |= spread(reading.seams.astype(np.float32), odd.shape) > 0.5
        odd = cv2.morphologyEx(odd.view(np.uint8), cv2.MORPH_CLOSE, np.ones((gap + 1, gap + 1))) > 0
    _, labels, stats, _ = cv2.connectedComponentsWithStats((~odd).view(np.uint8), connectivity=4)
    return labels * (stats[:, cv2.CC_STAT_AREA] >= _LEAST_PART).take(labels)


def moves(reach: int, columns: int) -> np.ndarray:
    """Every move of up to `reach` cells, shortest first, as a step in cells that are numbered row by row."""
    steps = sorted(product(range(-reach, reach + 1), repeat=2), key=lambda step: step[0] ** 2 + step[1] ** 2)
    return np.array(steps) @ [columns, 1]


def slippery(looks: Comparison, right: np.ndarray, wrong: np.ndarray) -> np.ndarray:
    """True where cells may have slipped, given the frame's cells that are known to be read `right` and `wrong`."""
    parts = well_formed_parts(looks)
    anchors, strays = (np.bincount(parts[cells], minlength=parts.max() + 1) for cells in (right, wrong))
    loose = (anchors < _ANCHOR_CELLS + 10 * strays).take(parts) & (parts > 0)
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (_WIDEST_CREASE,) * 2)
    return cv2.morphologyEx((loose | looks.malformed).view(np.uint8), cv2.MORPH_OPEN, disc) > 0


class Slips:
    """Each cell of a `zone` as a mixture of the nine cells round it, weighed by what the checks say nearby.

    Values are expected signs: 1 for a sure bit of 0, and -1 for a sure bit of 1.
    """

    def __init__(self, zone: np.ndarray, paper: np.ndarray, blank: np.ndarray) -> None:
        self.cells, self._shape = np.flatnonzero(zone), zone.shape
        moved = paper.take(self.cells + moves(1, zone.shape[1])[:, None], mode="clip")
        self._signs = np.where(moved == blank.take(self.cells), np.float32(1), np.float32(-1))
        self._prior = np.log(_MOVE_CHANCES)[:, None]

    def expected(self, heard: np.ndarray, odds: np.ndarray) -> np.ndarray:
        """The zone's values, from what the checks say of each of its cells, and the odds that it is wrong in place."""
        signs = self._signs * _MOVED_TRUST
        signs[0] = self._signs[0] * (1 - odds) / (1 + odds)
        fits = np.log1p(0.99 * signs * heard)
        planes = np.zeros((len(fits), *self._shape), np.float32)
        planes.reshape(len(fits), -1)[:, self.cells] = fits
        pooled = np.array([blur(plane, _SPAN).take(self.cells) for plane in planes]) * (2 * np.pi * _SPAN**2)
        scores = pooled - fits + self._prior
        weights = np.exp(scores - scores.max(axis=0))
        return (weights * signs).sum(axis=0) / weights.sum(axis=0)
