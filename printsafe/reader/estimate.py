"""One estimate of the grid, the lighting and the cells, which improve one another in rounds."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from printsafe.reader.annealing import joint_values
from printsafe.reader.filters import PER_CELL, SIDE, apply_filter, choose, fit_filter, unweave, weave
from printsafe.reader.grid import Region, cell_pixels, displace
from printsafe.reader.ink_model import InkModel
from printsafe.reader.margins import doubt, margins
from printsafe.reader.seams import find_seams
from printsafe.reader.smoothing import blur, bridged_ratio, pool, spread

_TRAINING_CELLS = 12_000
_TIMING_SIGMA = 4.0  # cells
_LIGHT_SIGMA = 5.0
_MOIRE_PIXELS = 1.25  # a cell; with fewer, moiré passes for changes of place, light and ink, and must not be followed
_MOIRE_STIFFNESS = 3  # more averages moiré out better, and follows a crease or a shadow's edge less well
_FADE_SIGMA = 3.5
_MOST_FADE = 0.75  # more reads fainter ink, and at last the paper's own grain
_FADE_CONTRAST = 0.25  # under this, faded ink cannot be told from cells that were misread
_JOLT_LENGTH = 129
_SPOTLESS = 1e-8  # expected errors under which a second round would change no cell
_BURIED_CONTRAST = 0.18
_BURIED_ERRORS = 0.007


@dataclass(frozen=True, eq=False)
class Setting:
    """What is known before any cell is read. All but `region` have one entry a cell.

    `grid` and `white` are rough, but have no slips. Only `usable` cells are learnt from. `guide` is True for paper,
    and holds the expected cells where `guided` is set. They train the first equaliser and steer the grid: a frame's
    cells all along, and a reference's for `reference_rounds` only. Every decision is made from the scan.
    """

    region: Region
    grid: np.ndarray
    white: np.ndarray
    usable: np.ndarray
    guide: np.ndarray
    guided: np.ndarray
    reference_rounds: int = 0


@dataclass(frozen=True, eq=False)
class Reading:
    """For each cell: its `margin` (positive for paper), the chance that it is wrong, and its place in the scan.

    `straight` is the scan at two pixels a cell over the paper's white, and `contrast` is how much of the step from
    ink to paper a single cell keeps through blur. Cells off the page or under a lost part of the frame are not
    `usable`. `seams` is on a coarser grid. `levels` is each cell's grey level in the scan, and `white` that of
    paper as carried in from the frame.
    """

    margin: np.ndarray
    doubt: np.ndarray
    grid: np.ndarray
    straight: np.ndarray
    contrast: float
    usable: np.ndarray
    seams: np.ndarray
    levels: np.ndarray
    white: np.ndarray


class Estimate:
    """`errors` is the expected share of wrong cells, and `misfit` how far the scan is from what the cells predict."""

    reading: Reading

    def __init__(self, setting: Setting, grid: np.ndarray) -> None:
        self._setting, self._first_white = setting, np.maximum(setting.white, 8)
        self._grid, self._white, self._contrast = grid, self._first_white, 0.0
        self._has_moire = min(cell_pixels(grid)) < _MOIRE_PIXELS
        self._fade = np.zeros(grid.shape[:2], np.float32)
        self._straight, self.errors = self._sample(), 0.0
        paper, guided = setting.guide.astype(np.float32), setting.guided & setting.usable
        cells = self._training_cells(paper, guided)
        for _ in range(setting.reference_rounds):
            self._adjust(paper, cells, guided)
        self._equalise(paper, cells)
        if self.errors > _SPOTLESS or setting.reference_rounds or self.reading.seams.any():
            self.improve()
        else:
            decided = (self.reading.margin > 0).astype(np.float32)
            model = InkModel.fit(decided, unweave(self._straight), self._training_cells(decided, setting.usable))
            self._contrast, self.misfit = model.contrast, 0.0
            self.reading = replace(self.reading, contrast=model.contrast)

    @property
    def is_buried(self) -> bool:
        """Whether blur hides single cells so well that linear decisions are too often wrong to learn much from."""
        return self._contrast < _BURIED_CONTRAST and self.errors > _BURIED_ERRORS

    def improve(self) -> None:
        """Learn from the present decisions, and decide again with a linear equaliser."""
        self._equalise(*self._learn())

    def improve_jointly(self, steps: int, *, from_frame: bool = False) -> None:
        """The same, deciding all cells together.

        Decisions that are often wrong teach a model that repeats their mistakes. `from_frame` breaks that circle by
        learning the model from the frame's known cells alone.
        """
        paper, cells = self._learn()
        setting, start = self._setting, self.reading.margin
        from_frame &= not setting.reference_rounds
        if from_frame:
            surrounded = cv2.erode((setting.guided & setting.usable).view(np.uint8), np.ones((SIDE, SIDE))) > 0
            cells, start = self._training_cells(paper, surrounded), np.where(setting.guided, 2 * paper - 1, start)
        self._decide(joint_values(self._straight, start, cells, steps=steps, with_prior=not from_frame))

    def _learn(self) -> tuple[np.ndarray, np.ndarray]:
        setting, paper = self._setting, (self.reading.margin > 0).astype(np.float32)
        if not setting.reference_rounds:
            np.copyto(paper, setting.guide, where=setting.guided)
        cells = self._training_cells(paper, setting.usable)
        self._adjust(paper, cells, setting.usable)
        return paper, cells

    def _sample(self) -> np.ndarray:
        straight = self._setting.region.sample(self._grid, PER_CELL)
        self._levels = pool(straight, PER_CELL)
        scale, fade = 1 / (self._white * (1 - self._fade)), self._fade / (1 - self._fade)
        return straight * spread(scale, straight.shape) - spread(fade, straight.shape)

    def _equalise(self, paper: np.ndarray, cells: np.ndarray) -> None:
        planes = unweave(self._straight)
        self._decide(apply_filter(planes, fit_filter(planes, cells, 2 * paper.take(cells) - 1)))

    def _decide(self, values: np.ndarray) -> None:
        usable = self._setting.usable
        margin, seams = margins(values, usable), find_seams(self._grid, self._setting.grid, usable)
        self.reading = Reading(
            margin, doubt(margin, usable), self._grid, self._straight, self._contrast, usable, seams, self._levels,
            self._first_white,
        )  # fmt: skip
        self.errors = cv2.mean(self.reading.doubt, usable.view(np.uint8))[0]

    @staticmethod
    def _training_cells(paper: np.ndarray, among: np.ndarray) -> np.ndarray:
        """Mostly cells with grain nearby, since flat ones teach little."""
        busy = cv2.blur(cv2.absdiff(paper, cv2.blur(paper, (3, 3))), (5, 5)) > 0.2
        busy[::3, ::3] = True
        return choose(busy & among, _TRAINING_CELLS)

    def _adjust(self, paper: np.ndarray, cells: np.ndarray, heeded: np.ndarray) -> None:
        """Move the grid and the two levels so that the `heeded` part of the scan looks more as `paper` would."""
        model = InkModel.fit(paper, unweave(self._straight), cells)
        told = weave(model.predict(paper))
        gain = self._gain(told, model.black, heeded)
        residual = told - self._straight / spread(gain, told.shape)
        self._contrast = model.contrast
        if self._contrast > _FADE_CONTRAST and not self._has_moire:
            # Paper under a stain or a shadow looks like faded ink too, but there the true ink is still dark.
            darkest = blur(cv2.erode(self._levels / self._first_white, np.ones((5, 5))), 2)
            most = ((darkest - model.black) / max(1 - model.black, 0.1)).clip(0, _MOST_FADE)
            self._fade = (self._fade + (1 - self._fade) * _fading(residual, told, heeded)).clip(0, most)
        self.misfit = cv2.mean(pool(residual * residual, PER_CELL), heeded.view(np.uint8))[0]
        slopes = (cv2.Sobel(told, -1, *order, ksize=1) for order in ((1, 0), (0, 1)))
        stiffness = _MOIRE_STIFFNESS if self._has_moire else 2 if self.is_buried else 1
        across, down = (_motion(residual, slope, heeded, stiffness) for slope in slopes)
        self._grid, self._white = displace(self._grid, across, down), self._white * gain
        self._straight = self._sample()

    def _gain(self, told: np.ndarray, black: float, heeded: np.ndarray) -> np.ndarray:
        """The factor by which the white level is off. Solid ink shows no lighting, so it takes that around it."""
        lit, lighting = np.maximum(told - black, 0), self._white / self._first_white
        total, weight = (pool(plane * lit, PER_CELL) * heeded for plane in (self._straight, told))
        sigma = _LIGHT_SIGMA * (_MOIRE_STIFFNESS if self._has_moire else 1)
        found = bridged_ratio(total * lighting, weight, sigma, 0.08 * float(weight.mean()) + 1e-9)
        return (found.clip(0.3, 2.5) / lighting).clip(0.6, 1.6)


def _fading(residual: np.ndarray, told: np.ndarray, heeded: np.ndarray) -> np.ndarray:
    """How much paler than expected the ink is in each place, as rubbing, weak toner and glare leave it."""
    inked = np.maximum(1 - told, 0)
    total, weight = (pool(plane * inked, PER_CELL) * heeded for plane in (-residual, inked))
    return bridged_ratio(total, weight, _FADE_SIGMA, 0.08 * float(weight.mean()) + 1e-9).clip(-0.3, 0.3)


def _motion(residual: np.ndarray, slope: np.ndarray, heeded: np.ndarray, stiffness: int) -> np.ndarray:
    """The displacement along one axis. A `stiffness` of 1 adds a feeder's jolts, which move whole rows or columns."""
    total, weight = (pool(plane * slope, PER_CELL) * heeded for plane in (residual, slope))
    typical = float(weight.mean()) + 1e-9
    motion = bridged_ratio(total, weight, _TIMING_SIGMA * stiffness, 0.08 * typical)
    total -= motion * weight
    for line in ((_JOLT_LENGTH, 1), (1, _JOLT_LENGTH)) if stiffness == 1 else ():
        motion += cv2.blur(total, line) / (cv2.blur(weight, line) + 0.3 * typical)
    return motion.clip(-0.3, 0.3)
