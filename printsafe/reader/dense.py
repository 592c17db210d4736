"""Read every cell under a grid: train an equaliser, decide, and use the decisions to mend the grid and the lighting."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

import cv2
import numpy as np

from printsafe.reader.fields import bridged_ratio, pool, spread
from printsafe.reader.filters import PER_CELL, apply_filter, choose, fit_filter, unweave, weave
from printsafe.reader.grid import Region, displace
from printsafe.reader.ink_model import InkModel
from printsafe.reader.joint import joint_values
from printsafe.reader.margins import doubt, margins
from printsafe.reader.seams import find_seams, has_unsure_lines, mend

_TRAINING_CELLS = 12_000
_MOST_ROUNDS = 8
_MOST_JOINT_ROUNDS = 6
_CLEAN = 5e-6  # the expected share of wrong cells at which more work is wasted
_WORTH_JOINT = (2e-5, 7e-4)  # the same, for a first round of joint decisions and for more
_TROUBLED = 0.005  # the same, over which other grids are worth trying
_HOPELESS = 0.12
_SEAM_COST = 0.008
_MOST_MENDED = 0.1  # of the seal; more seams than this are just a poor scan
_JOLT_LENGTH = 129  # cells
_TIMING_SIGMA = 4.0  # cells
_LIGHT_SIGMA = 5.0


@dataclass(frozen=True)
class Reading:
    """For each cell: its `margin` (positive for paper), the chance that it is wrong, and its place in the scan.

    `straight` is the scan at two pixels a cell over the paper's white, and `contrast` is how much of the step from
    ink to paper a single cell keeps through blur. Cells off the page
    or under a lost part of the frame are not `usable`.
    """

    margin: np.ndarray
    doubt: np.ndarray
    grid: np.ndarray
    straight: np.ndarray
    contrast: float
    usable: np.ndarray
    seams: np.ndarray  # on a coarser grid


class _Guide(NamedTuple):
    paper: np.ndarray
    known: np.ndarray
    usable: np.ndarray
    rounds: int
    smooth: np.ndarray


class _Estimate:
    """The grid, the lighting and the decisions, as they improve one another."""

    def __init__(self, region: Region, grid: np.ndarray, white: np.ndarray, guide: _Guide) -> None:
        self._region, self._guide, self._usable, self._first_white = region, guide, guide.usable, white
        self._grid, self._white, self._contrast = grid, white, 0.0
        self._straight = self._sample()
        cells = self._training_cells(guide.paper, guide.known)
        for _ in range(guide.rounds):
            self._adjust(guide.paper, cells, guide.known & guide.usable)
        self._equalise(guide.paper, cells)
        self.improve()
        self._first_cost = self._cost
        self._began_badly = has_unsure_lines(self.reading.doubt * self._usable)

    def improve(self, *, jointly: bool = False) -> float:
        """Learn from the present decisions and decide again. Returns the factor by which `errors` changed."""
        before, paper = self.errors, (self.reading.margin > 0).astype(np.float32)
        if not self._guide.rounds:
            np.copyto(paper, self._guide.paper, where=self._guide.known)
        cells = self._training_cells(paper, self._usable)
        self._adjust(paper, cells, self._usable)
        if jointly:
            self._decide(joint_values(self._straight, self.reading.margin, cells))
        else:
            self._equalise(paper, cells)
        return self.errors / (before + 1e-12)

    def settled(self) -> Self:
        for _ in range(_MOST_ROUNDS):
            if self.errors < _CLEAN or self.improve() > 0.85:
                break
        return self

    def or_better(self, other: Self) -> Self:
        """This estimate, or a fresh one if that settles into a better reading."""
        return other if other._cost < 2 * self._first_cost and other.settled()._cost < self._cost else self

    @property
    def may_have_slipped(self) -> bool:
        return self.errors > _CLEAN and bool(self._began_badly or self.reading.seams.any() or self.errors > _TROUBLED)

    @property
    def _cost(self) -> float:
        # Settling makes the cells beside a seam look sure, so seams count for themselves.
        return self.errors + _SEAM_COST * float(self.reading.seams.mean())

    def widespread_errors(self) -> float:
        """`errors` without the worst few places, such as dust, which no amount of work would see through."""
        local = pool(self.reading.doubt * self._usable, 6)
        return float(np.minimum(local, np.percentile(local, 98)).mean())

    def _sample(self) -> np.ndarray:
        straight = self._region.sample(self._grid, PER_CELL)
        return straight / spread(self._white, straight.shape)

    def _equalise(self, paper: np.ndarray, cells: np.ndarray) -> None:
        planes = unweave(self._straight)
        self._decide(apply_filter(planes, fit_filter(planes, cells, 2 * paper.take(cells) - 1)))

    def _decide(self, values: np.ndarray) -> None:
        margin = margins(values, self._usable)
        seams = find_seams(self._grid, self._guide.smooth, self._usable)
        self.reading = Reading(
            margin, doubt(margin, self._usable), self._grid, self._straight, self._contrast, self._usable, seams
        )
        self.errors = cv2.mean(self.reading.doubt, self._usable.view(np.uint8))[0]

    def _training_cells(self, paper: np.ndarray, among: np.ndarray) -> np.ndarray:
        """Mostly cells with grain nearby, since flat ones teach little."""
        busy = cv2.blur(cv2.absdiff(paper, cv2.blur(paper, (3, 3))), (5, 5)) > 0.2
        busy[::3, ::3] = True
        return choose(busy & self._usable & among, _TRAINING_CELLS)

    def _adjust(self, paper: np.ndarray, cells: np.ndarray, heeded: np.ndarray) -> None:
        """Move the grid and the white level so that the `heeded` part of the scan looks more as `paper` would."""
        model = InkModel.fit(paper, unweave(self._straight), cells)
        told = weave(model.predict(paper))
        self._contrast = model.contrast
        gain = self._gain(told, model.black, heeded)
        residual = told - self._straight / spread(gain, told.shape)
        slopes = (cv2.Sobel(told, -1, *order, ksize=1) for order in ((1, 0), (0, 1)))
        across, down = (_motion(residual, slope, heeded) for slope in slopes)
        self._grid, self._white = displace(self._grid, across, down), self._white * gain
        self._straight = self._sample()

    def _gain(self, told: np.ndarray, black: float, heeded: np.ndarray) -> np.ndarray:
        """The factor by which the white level is off. Solid ink shows no lighting, so it takes that around it."""
        lit, lighting = np.maximum(told - black, 0), self._white / self._first_white
        total, weight = (pool(plane * lit, PER_CELL) * heeded for plane in (self._straight, told))
        found = bridged_ratio(total * lighting, weight, _LIGHT_SIGMA, 0.08 * float(weight.mean()) + 1e-9)
        return (found.clip(0.3, 2.5) / lighting).clip(0.6, 1.6)


def _motion(residual: np.ndarray, slope: np.ndarray, heeded: np.ndarray) -> np.ndarray:
    """The displacement along one axis: a smooth part, and a feeder's jolts, which move whole rows or columns."""
    total, weight = (pool(plane * slope, PER_CELL) * heeded for plane in (residual, slope))
    typical = float(weight.mean()) + 1e-9
    motion = bridged_ratio(total, weight, _TIMING_SIGMA, 0.08 * typical)
    total -= motion * weight
    for line in ((_JOLT_LENGTH, 1), (1, _JOLT_LENGTH)):
        motion += cv2.blur(total, line) / (cv2.blur(weight, line) + 0.3 * typical)
    return motion.clip(-0.3, 0.3)


def read_cells(
    region: Region,
    smooth: np.ndarray,
    grids: Iterable[np.ndarray],
    white: np.ndarray,
    *,
    usable: np.ndarray,
    guide: np.ndarray,
    guided: np.ndarray,
    guided_rounds: int = 0,
) -> Reading:
    """Decide the cells from the scan, under the first of `grids` that leaves no seams, or else the best.

    `smooth` is a rougher grid that has no slips.
    `guide` holds the expected cells where `guided` is set. They train the first equaliser and steer the grid: a
    frame's cells all along, and a whole reference for `guided_rounds` only. Every decision is made from the scan.
    Only `usable` cells are learnt from.
    """
    known = _Guide((guide > 0).astype(np.float32), guided, usable, guided_rounds, smooth)
    white = np.maximum(white, 8)
    estimates = (_Estimate(region, grid, white, known) for grid in grids)
    best = next(estimates).settled()
    while best.may_have_slipped and (other := next(estimates, None)):
        best = best.or_better(other)
    if best.may_have_slipped and 0 < best.reading.seams.mean() < _MOST_MENDED:
        best = best.or_better(_Estimate(region, mend(best.reading.grid, smooth, best.reading.seams), white, known))
    for done in range(_MOST_JOINT_ROUNDS):
        if not _WORTH_JOINT[min(done, 1)] < best.widespread_errors() < _HOPELESS or best.improve(jointly=True) > 0.8:
            break
    return best.reading
