"""Set wear aside, and hold it to the allowance. docs/verdict-rules.md states the rule."""

from dataclasses import dataclass

import cv2
import numpy as np

from printsafe.reader.smoothing import blur
from printsafe.verifying.seal import thresholds
from printsafe.verifying.seal.comparison import Comparison
from printsafe.verifying.seal.specks import lost_specks
from printsafe.verifying.seal.strokes import on_strokes

_SIGMA = 1.3  # cells over which the share of hidden ones is taken
_BLOT_SIGMA, _BLOT = 2.0, 0.75  # the inside of a blot is as clean as print, but all of it has turned one way
_SPARSEST = 0.08  # the least share of cells that could show a mark; under it, one wrong cell would stand for too many


@dataclass(frozen=True, eq=False)
class Wear:
    """`marks` and `specks` are the wrong cells that were set aside.

    `hidden` is the share of each place that is hidden. `holes` are small ones at the picture's edge. `excess` is True
    wherever wear is past the allowance, and `too_many_specks` if lost specks are.
    """

    marks: np.ndarray
    specks: np.ndarray
    hidden: np.ndarray
    holes: np.ndarray
    excess: np.ndarray
    too_many_specks: bool

    @property
    def aside(self) -> np.ndarray:
        return self.marks | self.specks

    @property
    def is_allowed(self) -> bool:
        return not (self.too_many_specks or self.excess.any())


def find_wear(seen: Comparison) -> Wear:
    specks = lost_specks(seen)
    lost, added = seen.lost & ~specks, seen.added & ~specks
    odd = seen.malformed | (cv2.dilate(seen.coloured.view(np.uint8), np.ones((3, 3))) > 0)
    marks = (lost | added) & odd
    inked, bare = seen.own == 0, seen.own > 0
    # A threshold tidies a pen's edges, so there a stroke has only its shape to show.
    near_odd = (cv2.dilate(odd.view(np.uint8), np.ones((5, 5))) > 0) | seen.seal.is_two_tone
    for turned, could, opposite in ((lost, inked, added), (added, bare, lost)):
        for stroke, among in ((thresholds.STROKE, near_odd), (thresholds.CLEAN_STROKE, True)):
            if (turned & ~marks).any():
                marks |= on_strokes(turned, could & ~seen.wrong, opposite & ~odd, *stroke) & among
        turned_near, opposite_near = (_share(cells, could, _BLOT_SIGMA) for cells in (turned, opposite))
        marks |= turned & (turned_near > _BLOT) & (opposite_near < 0.1)

    bared = np.minimum(_share(lost, inked & ~specks, _SIGMA), 1)
    hidden = np.minimum(bared + _share(added, bare & ~specks, _SIGMA), 1)
    holes = _holes(seen, hidden)
    excess = _too_close(hidden * ~holes, bared * ~holes, seen.cell_mm)
    evidence = float((hidden * seen.chance).sum() / max(seen.chance.sum(), 1))
    if not excess.any() and (hidden.mean() > thresholds.MOST_HIDDEN or evidence > thresholds.MOST_HIDDEN_GRAIN):
        excess = hidden > 0.2
    too_many = specks.sum() > thresholds.MOST_SPECKS * seen.chance.sum()
    return Wear(marks, specks, hidden, holes, excess, bool(too_many))


def _share(turned: np.ndarray, could: np.ndarray, sigma: float) -> np.ndarray:
    """Ink shows only on paper cells, and a crack only on ink cells, so each wrong cell stands for those round it."""
    return blur(turned.astype(np.float32), sigma) / np.maximum(blur(could.astype(np.float32), sigma), _SPARSEST)


def _wider_than(area: np.ndarray, cells: float) -> np.ndarray:
    """The parts of `area` that hold a disc this wide."""

    def distance(inside: np.ndarray) -> np.ndarray:
        return cv2.distanceTransform(inside.view(np.uint8), cv2.DIST_L2, 5)

    centres = distance(np.pad(area, 1))[1:-1, 1:-1] > cells / 2 + 0.25
    return distance(~centres) <= cells / 2 + 0.25 if centres.any() else centres


def _too_close(hidden: np.ndarray, bared: np.ndarray, cell_mm: float) -> np.ndarray:
    """Where marks are so wide, or lie so close together, that they could draw a feature or remove one."""
    found = np.zeros(hidden.shape, bool)
    for width_mm, most in thresholds.MOST_HIDDEN_WITHIN.items():
        cells = width_mm / cell_mm
        found |= _wider_than(blur(hidden, cells / 7) > most, cells)
    square = (round(thresholds.CROWDED_MM / cell_mm),) * 2
    for share, most in ((hidden, thresholds.MOST_CROWDED), (bared, thresholds.MOST_CROWDED_LOST)):
        crowded = cv2.blur(share, square, borderType=cv2.BORDER_CONSTANT) > most
        found |= cv2.dilate(crowded.view(np.uint8), np.ones(square)) > 0
    return found


def _holes(seen: Comparison, hidden: np.ndarray) -> np.ndarray:
    """Filing holes and nicks: small wide marks that come in through the frame."""
    wide = _wider_than(blur(hidden, 0.3 / seen.cell_mm) > 0.45, 1.5 / seen.cell_mm)
    holes = np.zeros(hidden.shape, bool)
    if not wide.any():
        return holes
    reach = np.ones((2 * round(0.6 / seen.cell_mm) + 1,) * 2, np.uint8)
    through = seen.seal.share(
        cv2.dilate((cv2.blur(seen.frame_wrong * np.float32(1), (5, 5)) > 0.2).view(np.uint8), reach)
    )
    count, labels, stats, _ = cv2.connectedComponentsWithStats(cv2.dilate(wide.view(np.uint8), reach))
    for label in range(1, count):
        part = labels == label
        if max(stats[label, 2:4]) * seen.cell_mm < thresholds.HOLE_MM and through[part].any():
            holes |= part
    return holes
