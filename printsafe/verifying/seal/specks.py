"""Lone cells that a whole capture, or a whole print, has lost.

Speck removal, a threshold, weak toner and spreading ink all err by context: they take the cells that stand alone, and
they take them all over the picture. A forger's change is in one place, and takes the other cells too.
"""

import cv2
import numpy as np

from printsafe.reader.smoothing import spread
from printsafe.verifying.seal import thresholds
from printsafe.verifying.seal.comparison import Comparison

_TILE = 24
_LEAST_SPECKS = 6  # in a tile, for its rate to say anything
_LEAST_POINTS = 6
_MOST_POINTS = 32  # along a side
_CORNERS = np.array([[1, 0, 1], [0, 0, 0], [1, 0, 1]], np.float32)


def speck_kinds(own: np.ndarray) -> np.ndarray:
    """For each cell of either colour: 1 if alone, 2 if it touches others at corners only, 3 if in a pair; or else 0."""
    kinds = np.zeros(own.shape, np.uint8)
    for colour in (own == 0, own > 0):
        _, labels, stats, _ = cv2.connectedComponentsWithStats(colour.view(np.uint8), connectivity=4)
        sizes = stats[:, cv2.CC_STAT_AREA].take(labels.astype(int))
        touching = cv2.filter2D(colour.view(np.uint8), -1, _CORNERS) > 0
        np.copyto(kinds, np.select([sizes == 1, sizes == 2], [1 + touching, 3]), casting="unsafe", where=colour)
    return kinds


def lost_specks(seen: Comparison) -> np.ndarray:
    """The wrong cells that are specks, where larger marks were spared and far-off specks of their kind were not."""
    kinds, found = speck_kinds(seen.own), np.zeros(seen.own.shape, bool)
    # A threshold acts on each place by its lighting, so its losses are patchier.
    percentile = thresholds.SPECK_PERCENTILE_TWO_TONE if seen.seal.is_two_tone else thresholds.SPECK_PERCENTILE
    far = min(thresholds.SPECK_FAR_MM / seen.cell_mm, 0.4 * max(seen.own.shape))
    for colour in (seen.own == 0, seen.own > 0):
        larger, _ = _loss_rates(colour & (kinds == 0), seen.wrong)
        for kind in (1, 2, 3):
            specks = colour & (kinds == kind)
            if np.count_nonzero(specks & seen.wrong) >= _LEAST_SPECKS:
                rates, telling = _loss_rates(specks, seen.wrong)
                usual = _far_off(rates, telling, far, percentile)
                alike = (usual > thresholds.SPECK_LEAST_RATE) & (rates <= thresholds.SPECK_SPREAD * usual)
                found |= specks & seen.wrong & alike & (larger <= thresholds.SPECK_LARGER * rates)
    return found


def _loss_rates(members: np.ndarray, wrong: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The share of the `members` round each cell that are wrong, and where there are enough of them to tell."""
    count, lost = (
        cv2.boxFilter(cells.view(np.uint8), cv2.CV_32F, (_TILE, _TILE), normalize=False)
        for cells in (members, members & wrong)
    )
    return lost / np.maximum(count, _LEAST_SPECKS), count >= _LEAST_SPECKS


def _far_off(rates: np.ndarray, telling: np.ndarray, far: float, percentile: float) -> np.ndarray:
    """For each cell, a percentile of the rates that lie over `far` cells away, which no one change could reach."""
    step = max(_TILE // 2, max(rates.shape) // _MOST_POINTS)
    coarse = np.s_[step // 2 :: step, step // 2 :: step]
    values, places = rates[coarse][telling[coarse]], np.argwhere(telling[coarse])
    if len(values) < _LEAST_POINTS:
        return np.zeros_like(rates)
    order = np.argsort(values)
    points = np.indices(rates[coarse].shape).reshape(2, -1).T
    ranks = np.cumsum(np.abs(points[:, None] - places[order]).max(axis=2) * step > far, axis=1)
    usual = values[order][np.argmax(ranks >= ranks[:, -1:] * percentile / 100, axis=1)] * (
        ranks[:, -1] >= _LEAST_POINTS
    )
    return spread(usual.reshape(rates[coarse].shape), rates.shape)
