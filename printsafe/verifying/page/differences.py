"""The pixels in which a scan differs from the issued page, gathered into spots, strokes and sites.

A difference's *mass* is the sum, over its pixels, of how far each goes past `FAINT`. A 3 made an 8 in ten-point type
has a mass of about 10, and a large grain of dust about 2.
"""

from functools import cached_property

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.verifying.page.coverage import Coverage
from printsafe.verifying.page.likeness import FAINT, Likeness
from printsafe.verifying.page.overlay import Overlay, around, square

MM = 8  # pixels, near enough

_STROKE = 5 * MM  # added ink this long, with little lost beside it, is from a pen, a stamp or a crease
_TALLEST_LINE_MM, _A_LETTER = 20, 25  # unless it is a line of type, under which the mass of a letter has gone
_SPECK, _SPECK_MASS = 3 * MM, 8


class Groups:
    """Differing pixels that a mask joins. The mask has one pixel for each `step` of the page's."""

    def __init__(self, mask: np.ndarray, step: int, points: np.ndarray) -> None:
        self.count, self._labels = cv2.connectedComponents(mask)
        self._step, self.points = step, points
        self.label = self.at(points)
        self._order = np.argsort(self.label, kind="stable")
        self._starts = np.searchsorted(self.label[self._order], np.arange(self.count + 1))
        self.used: list[int] = np.flatnonzero(np.diff(self._starts)).tolist()
        self.low, self.high = np.zeros((2, self.count, 2), int)
        if len(points):
            self.low[self.used] = np.minimum.reduceat(points[self._order], self._starts[self.used])
            self.high[self.used] = np.maximum.reduceat(points[self._order], self._starts[self.used]) + 1
        self.extent = (self.high - self.low).max(axis=1)

    def at(self, points: np.ndarray) -> np.ndarray:
        return self._labels[points[..., 1] // self._step, points[..., 0] // self._step]

    def members(self, label: int) -> np.ndarray:
        return self.points[self._order[self._starts[label] : self._starts[label + 1]]]

    def total(self, values: np.ndarray) -> np.ndarray:
        return np.bincount(self.label, values, self.count)

    def box(self, label: int) -> Box:
        return Box(*self.low[label].tolist(), *(self.high[label] - self.low[label]).tolist())


class Differences:
    """`points` are the (x, y) of every differing pixel, and `mass`, `added` and `on_text` have an entry for each."""

    def __init__(self, overlay: Overlay, likeness: Likeness, coverage: Coverage) -> None:
        self.overlay, self.likeness, self.coverage = overlay, likeness, coverage
        found = cv2.findNonZero(cv2.bitwise_not(cv2.inRange(likeness.excess, (-FAINT,), (FAINT,))))
        self.points = np.empty((0, 2), int) if found is None else found.reshape(-1, 2).astype(int)
        excess = likeness.excess[self.points[:, 1], self.points[:, 0]]
        self.mass, self.added = np.abs(excess) - FAINT, excess > 0
        self.on_text = cv2.dilate(coverage.letters, square(9))[self.points[:, 1] // 2, self.points[:, 0] // 2] > 0

    def drawn(self, chosen: np.ndarray, step: int) -> np.ndarray:
        mask = np.zeros([side // step for side in self.overlay.issued.shape], np.uint8)
        mask[self.points[chosen, 1] // step, self.points[chosen, 0] // step] = 1
        return mask

    def grouped(self, chosen: np.ndarray, across: int, down: int) -> Groups:
        """The chosen pixels, joined over gaps of so many pixels."""
        reach = np.ones((down // 4 | 1, across // 4 | 1), np.uint8)
        return Groups(cv2.dilate(self.drawn(chosen, 4), reach), 4, self.points[chosen])

    def density(self, chosen: np.ndarray) -> np.ndarray:
        """For each square millimetre, the chosen mass within the three by three round it."""
        rows, columns = (side // MM for side in self.overlay.issued.shape)
        x, y = (self.points[chosen] // MM).T
        sums = np.bincount(y * columns + x, self.mass[chosen], rows * columns).reshape(rows, columns)
        return cv2.boxFilter(sums.astype(np.float32), -1, (3, 3), normalize=False, borderType=cv2.BORDER_CONSTANT)

    def stands_alone(self, box: Box, company: float) -> bool:
        """Whether the box has less than `company` times its own mass round it."""
        shape = self.overlay.found.shape
        own, near = (self.mass[within(self.points, around(box, spare, shape))].sum() for spare in (MM // 2, 7 * MM))
        return bool(near - own < company * own)

    @cached_property
    def additions(self) -> Groups:
        """Added ink, joined across the print that it runs over."""
        mask = self.drawn(self.added, 2)
        mask |= (cv2.dilate(mask, square(5)) > 0) & (self.likeness.expected[::2, ::2] > 50)
        return Groups(cv2.dilate(mask, square(3)), 2, self.points[self.added])

    @cached_property
    def strokes(self) -> np.ndarray:
        """The labels of the additions that are long, and took the place of nothing."""
        groups, lost = self.additions, self.density(~self.added)
        long, gained = np.flatnonzero(groups.extent > _STROKE), groups.total(self.mass[self.added])
        (left, top), (right, bottom) = groups.low[long].T // MM, -(-groups.high[long].T // MM)

        def within_each(field: np.ndarray) -> np.ndarray:
            sums = cv2.integral(field.astype(np.float32))
            return sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left]

        over_a_word = (bottom - top < _TALLEST_LINE_MM) & (within_each(lost > _A_LETTER) >= 6)
        # A rule that printed boldly adds ink only along its own edges.
        x, y = groups.points.T
        apart = groups.total(cv2.dilate(self.overlay.issued, square(5))[y, x] < 80)[long] >= MM // 2
        return long[(within_each(lost) / 9 < 0.15 * gained[long]) & ~over_a_word & apart]

    @cached_property
    def in_stroke(self) -> np.ndarray:
        return self.added & np.isin(self.additions.at(self.points), self.strokes)

    def reach_of(self, strokes: np.ndarray) -> np.ndarray:
        """The square millimetres beside these strokes, or inside one that is the size of a stamp or a signature."""
        groups = self.additions
        mask = self.drawn(self.added & np.isin(groups.at(self.points), strokes), MM)
        for label in strokes[groups.extent[strokes] < 80 * MM]:
            cv2.fillConvexPoly(mask, cv2.convexHull((groups.members(label) // MM).astype(np.int32)), (1,))
        return cv2.dilate(mask, square(7)) > 0

    @cached_property
    def inked_over(self) -> np.ndarray:
        return self.reach_of(self.strokes)

    @cached_property
    def _specks(self) -> tuple[np.ndarray, np.ndarray]:
        """The mass of each small spot that no pen or stamp explains, largest first, and whether it is on text."""
        clear = ~self.inked_over[self.points[:, 1] // MM, self.points[:, 0] // MM]
        spots = self.grouped(clear, 12, 12)
        masses = spots.total(self.mass[clear])
        small = np.flatnonzero((spots.extent <= _SPECK) & (masses < _SPECK_MASS))
        small = small[np.argsort(-masses[small])]
        return masses[small], spots.total(self.on_text[clear])[small] > 0

    def speck(self, rank: int, *, off_text: bool = False) -> float:
        """The mass of the page's largest speck, or its second and so on, or 0 if it has too few."""
        masses, on_text = self._specks
        masses = masses[~on_text] if off_text else masses
        return float(masses[rank - 1]) if len(masses) >= rank else 0.0

    @property
    def noise(self) -> float:
        """The mass that several specks on this page reach, from dust, a rough printer or a poor scan."""
        return self.speck(8 if self.overlay.issued.size > 1e6 else 4)


def within(points: np.ndarray, box: Box) -> np.ndarray:
    x, y = points[:, 0] - box.x, points[:, 1] - box.y
    return (x >= 0) & (x < box.width) & (y >= 0) & (y < box.height)


def middle(box: Box) -> np.ndarray:
    return np.array([box.x + box.width // 2, box.y + box.height // 2])


def bounds(points: np.ndarray) -> Box:
    return Box(*cv2.boundingRect(points.astype(np.int32)))


def joined(boxes: list[Box]) -> Box:
    return bounds(
        np.array([(x + n * (width - 1), y + n * (height - 1)) for x, y, width, height in boxes for n in (0, 1)])
    )
