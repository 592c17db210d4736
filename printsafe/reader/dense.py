"""Read every cell under a grid: train an equaliser, decide, and use the decisions to mend the grid and the lighting."""

from dataclasses import dataclass

import cv2
import numpy as np

from printsafe.reader.fields import bridged_ratio, pool, spread
from printsafe.reader.filters import PER_CELL, apply_filter, choose, fit_filter, unweave, weave
from printsafe.reader.grid import Region, displace
from printsafe.reader.ink_model import InkModel
from printsafe.reader.joint import joint_values
from printsafe.reader.margins import doubt, margins

_TRAINING_CELLS = 12_000
_MOST_ROUNDS = 8
_MOST_JOINT_ROUNDS = 6
_CLEAN = 5e-6  # the expected share of wrong cells at which more work is wasted
_WORTH_JOINT = (5e-5, 0.12)
_TIMING_SIGMA = 4.0  # cells
_LIGHT_SIGMA = 5.0


@dataclass(frozen=True)
class Reading:
    """For each cell: its `margin` (positive for paper), the chance that it is wrong, and its place in the scan.

    `straight` is the scan at two pixels a cell over the paper's white, and `contrast` is how much of the step from
    ink to paper a single cell keeps through blur. Cells off the page or under a lost part of the frame are not `usable`.
    """

    margin: np.ndarray
    doubt: np.ndarray
    grid: np.ndarray
    straight: np.ndarray
    contrast: float
    usable: np.ndarray


class _Estimate:
    """The grid, the lighting and the decisions, as they improve one another."""

    def __init__(self, region: Region, grid: np.ndarray, white: np.ndarray, usable: np.ndarray) -> None:
        self._region, self._usable, self._first_white = region, usable, white
        self.grid, self.white = grid, white
        self.straight = self._sample()
        self.contrast = 0.0

    def _sample(self) -> np.ndarray:
        straight = self._region.sample(self.grid, PER_CELL)
        return straight / spread(self.white, straight.shape)

    def equalise(self, paper: np.ndarray, cells: np.ndarray) -> Reading:
        planes = unweave(self.straight)
        return self.decide(apply_filter(planes, fit_filter(planes, cells, 2 * paper.take(cells) - 1)))

    def decide(self, values: np.ndarray) -> Reading:
        margin = margins(values, self._usable)
        return Reading(margin, doubt(margin), self.grid, self.straight, self.contrast, self._usable)

    def training_cells(self, paper: np.ndarray, among: np.ndarray | bool = True) -> np.ndarray:
        """Mostly cells with grain nearby, since flat ones teach little."""
        busy = cv2.blur((paper != cv2.medianBlur(paper, 3)).astype(np.float32), (5, 5)) > 0.07
        busy[::3, ::3] = True
        return choose(busy & self._usable & among, _TRAINING_CELLS)

    def adjust(self, paper: np.ndarray, cells: np.ndarray) -> None:
        """Move the grid and the white level so that the scan looks more as these cells would."""
        model = InkModel.fit(paper, unweave(self.straight), cells)
        told = weave(model.predict(paper))
        self.contrast = model.contrast
        lit = np.maximum(told - model.black, 0)
        # Solid ink shows no lighting, so it takes that of its surroundings.
        lighting = self.white / self._first_white
        raw = self.straight * spread(lighting, told.shape)
        gain = (self._local_ratio(raw * lit, told * lit, _LIGHT_SIGMA).clip(0.3, 2.5) / lighting).clip(0.6, 1.6)
        residual = told - self.straight / spread(gain, told.shape)
        slopes = (cv2.Sobel(told, -1, *order, ksize=1) for order in ((1, 0), (0, 1)))
        across, down = (self._local_ratio(residual * s, s * s, _TIMING_SIGMA).clip(-0.3, 0.3) for s in slopes)
        self.grid = displace(self.grid, across, down)
        self.white = self.white * gain
        self.straight = self._sample()

    def _local_ratio(self, total: np.ndarray, weight: np.ndarray, sigma: float) -> np.ndarray:
        total, weight = (pool(plane, PER_CELL) * self._usable for plane in (total, weight))
        return bridged_ratio(total, weight, sigma, 0.08 * float(weight.mean()) + 1e-9)


def read_cells(
    region: Region,
    grid: np.ndarray,
    white: np.ndarray,
    *,
    usable: np.ndarray,
    guide: np.ndarray,
    guided: np.ndarray,
    guided_rounds: int = 0,
) -> Reading:
    """Decide the cells from the scan. Only `usable` cells are learnt from.

    `guide` holds the expected cells where `guided` is set. They train the first equaliser and steer the grid: a
    frame's cells all along, and a whole reference for `guided_rounds` only. Every decision is made from the scan.
    """
    estimate = _Estimate(region, grid, np.maximum(white, 8), usable)
    paper = (guide > 0).astype(np.float32)
    cells = estimate.training_cells(paper, guided)
    for _ in range(guided_rounds):
        estimate.adjust(paper, cells)
    reading = estimate.equalise(paper, cells)
    fixed = guided & (not guided_rounds)

    def expected_errors(reading: Reading) -> float:
        return cv2.mean(reading.doubt, usable.view(np.uint8))[0]

    def learn(reading: Reading) -> tuple[np.ndarray, np.ndarray]:
        paper = np.where(fixed, guide > 0, reading.margin > 0).astype(np.float32)
        cells = estimate.training_cells(paper)
        estimate.adjust(paper, cells)
        return paper, cells

    for done in range(_MOST_ROUNDS):
        before = expected_errors(reading)
        reading = estimate.equalise(*learn(reading))
        if expected_errors(reading) < _CLEAN or (done and expected_errors(reading) > 0.85 * before):
            break
    for _ in range(_MOST_JOINT_ROUNDS):
        before = expected_errors(reading)
        if not _WORTH_JOINT[0] < before < _WORTH_JOINT[1]:
            break
        _, cells = learn(reading)
        reading = estimate.decide(joint_values(estimate.straight, reading.margin, cells))
        if expected_errors(reading) > 0.8 * before or expected_errors(reading) < 1e-3:
            break
    return reading
