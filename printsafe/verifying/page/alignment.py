"""Lay the issued page on a scan, with anchors from all over it.

One row of text looks much like the next. So the fit grows outward from its start, and each anchor is sought only as
far off as those already found allow.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from printsafe.records.page_record import PageRecord
from printsafe.verifying.page.detail import shrunk, strokes
from printsafe.verifying.page.starts import Start
from printsafe.verifying.page.warp import Warp

_COARSE = 3  # of the record's pixels in one of those that are matched
_SIDE = 28  # of an anchor, in coarse pixels: 11 mm. Larger is harder to mistake, and harder to find on bent paper
_MOST_ANCHORS = 260
_LEAST_PRINT = 25  # an anchor's summed squared strokes: about two small letters'
_FLAT = 0.005  # of the change in the other direction; the end of a rule has more

_ALIKE, _SURELY_ALIKE = 0.55, 0.72  # correlation. Rows of other words, set alike, can reach the first
_AS_GOOD = 0.06  # a second place that correlates this nearly as well leaves an anchor in doubt
_REPEATS = 0.75  # of the best correlation, at a peak of its own. Small dots alias, so the wrong one may fit best
_ERROR_MM, _UNKNOWN_MM = 0.1, 50
_STRIDE_MM = 1.1  # anchors whose place is this sure are sought together; more is quicker, and risks the wrong row
_WIDEST_SEARCH_MM = 14
_CONTRADICTED = 3.5  # deviations from what the other anchors say
# Beyond a fold or round a curl, print is squeezed or sheared. These are tried where nothing else was found.
_SQUEEZES = [np.eye(2) + sign * 0.2 * np.eye(4)[n].reshape(2, 2) for n in range(4) for sign in (-1, 1)]
_LOST_MM, _MOST_RESCUES = 0.35, 60


@dataclass(frozen=True, eq=False)
class Alignment:
    """`anchors` are the middles of the parts that have print, and `likeness` is 0 for those that were not found."""

    record: PageRecord
    warp: Warp
    magnification: float
    anchors: np.ndarray
    likeness: np.ndarray

    @property
    def sure(self) -> np.ndarray:
        return self.likeness > _SURELY_ALIKE

    @property
    def score(self) -> float:
        return float(self.likeness.mean()) if len(self.anchors) else 0.0


def align(pixels: np.ndarray, start: Start, record: PageRecord) -> Alignment:
    search = _Search(pixels, start, record)
    search.grow()
    while search.rescue():
        search.grow()
    return Alignment(record, search.warp, start.magnification, search.anchors, search.likeness)


def _anchors(picture: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
    """A patch round the print in each square of the page, and its middle."""
    issued = np.pad(strokes(shrunk(picture, _COARSE)), _SIDE)
    power = shrunk(issued * issued, 4)
    for step in range(_SIDE // 8, _SIDE):  # as close as their number allows
        squares = power[: len(power) // step * step, : power.shape[1] // step * step]
        squares = squares.reshape(len(power) // step, step, -1, step).transpose(0, 2, 1, 3)
        printed = squares.sum(axis=(2, 3)) * 16 > _LEAST_PRINT
        if printed.sum() <= _MOST_ANCHORS and (step >= 6 or printed.sum() < 40):
            break
    weights = squares[printed] / squares[printed].sum(axis=(1, 2), keepdims=True)
    inside = np.column_stack([weights.sum(axis=axis) @ (np.arange(step) + 0.5) for axis in (1, 2)])
    corners = np.rint(4 * (np.argwhere(printed)[:, ::-1] * step + inside) - _SIDE / 2).astype(int)
    corners = corners.clip(0, np.subtract(issued.shape[::-1], _SIDE))
    return [issued[y : y + _SIDE, x : x + _SIDE] for x, y in corners], (corners - _SIDE / 2) * _COARSE - 0.5


def _blind_axes(patches: list[np.ndarray]) -> np.ndarray:
    """For each patch, whether it is the same all the way across, and all the way down, as a piece of a rule is."""
    stack = np.reshape(patches, (-1, _SIDE, _SIDE))
    change = np.column_stack([np.square(np.diff(stack, axis=axis)).sum(axis=(1, 2)) for axis in (2, 1)])
    return change < _FLAT * change[:, ::-1]


class _Search:
    def __init__(self, pixels: np.ndarray, start: Start, record: PageRecord) -> None:
        self._unit = record.dpi / 25.4
        self._shrink = max(1, round(_COARSE * start.magnification))
        self._shrink -= self._shrink % 2 * (self._shrink > 3)
        self._scan = strokes(shrunk(pixels, self._shrink))
        self._patches, self.anchors = _anchors(record.picture)
        self._blind = _blind_axes(self._patches)
        self.warp, count = Warp(start.on_page, start.in_scan, self._unit), len(self.anchors)
        self.likeness, self._rescues = np.zeros(count), np.zeros(count, bool)
        self._sought_at, self._sought_within = np.zeros((count, 2)), np.full(count, np.inf)
        some = np.unique(np.linspace(0, len(start.on_page) - 1, 16).astype(int))
        self._points = np.vstack([self.anchors, start.on_page[some]])
        self._covariance = self.warp.covariance(self._points, self._points)
        self._bends = np.vstack([self._sought_at, self.warp.bend_to(start.on_page[some], start.in_scan[some])])
        self._errors = self._unit * np.repeat([[np.inf] * 2, [start.error_mm] * 2], [count, len(some)], axis=0)
        self._refit()

    def grow(self) -> None:
        """Seek the surest anchors first, and seek again those that were missed when more is known of their place."""
        matters = ~self._blind
        while len(waiting := np.flatnonzero(((self._errors[: len(matters)] > self._unit) & matters).any(axis=1))):
            bend, doubt = (part * matters[waiting] for part in self._expected(waiting))
            widest, moved = doubt.max(axis=1), np.abs(bend - self._sought_at[waiting]).max(axis=1)
            fresh = (widest < 0.5 * self._sought_within[waiting]) | (moved > self._unit + 0.5 * widest)
            if not fresh.any():
                return
            chosen = fresh & (widest <= max(_STRIDE_MM * self._unit, 1.5 * widest[fresh].min()))
            self._sought_at[waiting[chosen]], self._sought_within[waiting[chosen]] = bend[chosen], widest[chosen]
            self._seek(waiting[chosen], 3 * doubt[chosen] + 0.8 * self._unit, [np.eye(2)], _ALIKE)

    def rescue(self) -> bool:
        """Look harder for anchors beyond those that were found. Returns whether there were any to look for."""
        lost = np.flatnonzero((self.likeness == 0) & ~self._rescues)
        if not len(lost) or (self.likeness > _SURELY_ALIKE).sum() < 2 or self._rescues.sum() >= _MOST_RESCUES:
            return False
        doubt = self._expected(lost)[1] * ~self._blind[lost]
        chosen = [n for n in np.argsort(doubt.max(axis=1)) if doubt[n].max() > _LOST_MM * self._unit][:6]
        self._rescues[lost[chosen]] = True
        if chosen:
            self._seek(lost[chosen], 4 * doubt[chosen] + 3 * self._unit, [np.eye(2), *_SQUEEZES], _SURELY_ALIKE - 0.05)
        return bool(chosen)

    def _expected(self, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.warp.expected(self._covariance[np.ix_(chosen, self._known)])

    def _seek(self, chosen: np.ndarray, reach: np.ndarray, shapes: list[np.ndarray], least: float) -> None:
        points = self.anchors[chosen, None] + _COARSE * 8 * np.array([[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1]])
        seen = (self.warp.to_scan(points.reshape(-1, 2)).reshape(-1, 5, 2) + 0.5) / self._shrink - 0.5
        axes = (seen[:, 1:3] - seen[:, 3:]).transpose(0, 2, 1) / 16
        reaches = np.ceil(np.minimum(reach, _WIDEST_SEARCH_MM * self._unit) / _COARSE).astype(int).tolist()
        found = []
        for anchor, middle, own, most in zip(chosen, seen[:, 0], axes, reaches, strict=True):
            tries = (self._match(self._patches[anchor], middle, own @ shape, most) for shape in shapes)
            likeness, place, spread = max(tries, key=lambda one: one[0])
            if likeness > least:
                spread[self._blind[anchor]] = _UNKNOWN_MM * self._unit / _COARSE
                self.likeness[anchor], self._errors[anchor] = likeness, _ERROR_MM * self._unit + _COARSE * spread
                found.append((anchor, (place + 0.5) * self._shrink - 0.5))
        if found:
            anchors, places = (np.array(part) for part in zip(*found, strict=True))
            self._bends[anchors] = self.warp.bend_to(self.anchors[anchors], places)
            self._refit()

    def _refit(self) -> None:
        """Fit the warp to what was found, less any anchor that the others contradict."""
        while True:
            known = self._known = np.flatnonzero(np.isfinite(self._errors[:, 0]))
            covariance = self._covariance[np.ix_(known, known)]
            surprise = self.warp.fit(self._points[known], self._bends[known], self._errors[known], covariance)
            if surprise.max() < _CONTRADICTED or len(known) < 8:
                return
            wrong = known[surprise > max(_CONTRADICTED, 0.8 * surprise.max())][:4]
            self._errors[wrong] = np.inf
            self.likeness[wrong[wrong < len(self.anchors)]] = 0

    def _match(
        self, patch: np.ndarray, middle: np.ndarray, axes: np.ndarray, reach: list[int]
    ) -> tuple[float, np.ndarray, np.ndarray]:
        """How like the scan a patch is at its best place nearby, that place, and its doubt across and down."""
        size = np.add(reach, reach) + _SIDE
        move = np.column_stack([axes, middle - axes @ (size - 1) / 2])
        window = cv2.warpAffine(self._scan, move, size.tolist(), flags=cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP)
        scores = cv2.matchTemplate(window, patch, cv2.TM_CCOEFF_NORMED)
        _, best, _, (x, y) = cv2.minMaxLoc(scores)
        if best < _ALIKE:
            return 0, middle, middle
        # A rule, or a row of dots or boxes, says nothing of where it is along its own length.
        left, top, width, height = cv2.boundingRect((scores > best - _AS_GOOD).view(np.uint8))
        shift, spread = np.zeros(2), np.full(2, _UNKNOWN_MM * self._unit / _COARSE)
        for axis, (at, low, extent, line) in enumerate(((x, left, width, scores[y]), (y, top, height, scores[:, x]))):
            repeats = np.count_nonzero(np.diff(line > _REPEATS * best)) > 2
            if low > 0 and low + extent < len(line) and extent <= 4 and not repeats:
                shift[axis], spread[axis] = at - reach[axis] + _summit(line[at - 1 : at + 2]), 0.25 * max(0, extent - 2)
        return (best if spread.min() < 1 else 0), middle + axes @ shift, spread


def _summit(three: np.ndarray) -> float:
    before, middle, after = three.tolist()
    return max(-0.6, min(0.6, (after - before) / max(2 * (2 * middle - before - after), 1e-3)))
