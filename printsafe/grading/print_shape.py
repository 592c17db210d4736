"""Contrast, print growth and blur: the values that best redraw parts of the scan from the cells that were read.

A tone curve moves edges as growth does, and sharpening hides blur, so both are fitted too, and then set aside.
"""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from printsafe.characterise.solver import Unknown, Values, solve
from printsafe.grading.sample import Sample
from printsafe.reader.grid import cell_pixels

_TILE, _RIM = 24, 4  # cells; the rim is drawn but not compared, so that blur has its surroundings
_TILES = 16  # more steadies the figures, and takes longer
_PER_CELL = 3
_INK_LIGHT = 0.05  # a scan cannot tell this from its own black level
_UNKNOWNS = {
    "growth_x": Unknown(-0.8, 0.9, 0.003),
    "growth_y": Unknown(-0.8, 0.9, 0.003),
    "blur": Unknown(0.03, 1.5, 0.003),
    "gamma": Unknown(0.7, 3, 0.02),
    "ink": Unknown(-1, 0.95, 0.003),
    "sharpen": Unknown(0, 4, 0.02),
}
_USUAL = {"gamma": (1.8, 0.5), "sharpen": (0.0, 0.6)}  # the mean and spread that hold where the scan cannot tell
_SHARPENING_PIXELS = 1.3
_INDEPENDENT_SAMPLES = 1500


@dataclass(frozen=True)
class PrintShape:
    """Lengths are in cells. `growth` is how much wider ink prints, across and down, and `blur` is a σ.

    `contrast` is the step from solid ink to bare paper, as a share of the grey level of `paper`.
    """

    contrast: float
    growth: tuple[float, float]
    blur: float
    paper: float


def measure_print_shape(sample: Sample) -> PrintShape:
    tiles = _Tiles(sample)
    values = {"growth_x": 0.1, "growth_y": 0.1, "blur": 0.3, "gamma": 1.8, "ink": 0.15, "sharpen": 0.2}
    for rounds in (5, 4):
        first = tiles.misses(values)
        typical = max(float(first.std()), 0.004)
        # Dust and pen strokes are in no model, so samples that are far out count for less.
        weights = math.sqrt(_INDEPENDENT_SAMPLES / first.size) / np.hypot(typical, first / 3)

        def residuals(trial: Values, weights: np.ndarray = weights) -> np.ndarray:
            unusual = [(trial[name] - mean) / spread for name, (mean, spread) in _USUAL.items()]
            return np.concatenate([tiles.misses(trial) * weights, np.array(unusual, np.float32)])

        values = solve(residuals, values, _UNKNOWNS, rounds=rounds)
    paper = float(np.median(tiles.whites(tiles.drawn(values))))
    contrast = 1 - max(values["ink"] * paper, 0) / min(paper, 255)
    return PrintShape(max(contrast, 0.0), (values["growth_x"], values["growth_y"]), values["blur"], min(paper, 255))


def blurred_bar(places: np.ndarray, width: float, blur: float) -> np.ndarray:
    """The light at these distances from the middle of a bar of paper."""
    return _step((places + width / 2) / blur) - _step((places - width / 2) / blur)


def _step(sigmas: np.ndarray) -> np.ndarray:
    return 0.5 + 0.5 * np.tanh(sigmas * (0.7979 + 0.0357 * sigmas**2))  # the normal distribution, to 0.0002


class _Tiles:
    """Squares of cells from all over the seal, and the scan of their middles."""

    def __init__(self, sample: Sample) -> None:
        corners = _grainiest(sample)
        boxes = [np.s_[y : y + _TILE, x : x + _TILE] for y, x in corners]
        self._paper = np.array([sample.paper[box] for box in boxes], np.float32)
        places = (np.arange(_TILE * _PER_CELL, dtype=np.float32) + 0.5) / _PER_CELL - 0.5
        self._offsets = places[:, None] - np.arange(_TILE, dtype=np.float32)
        self._core = slice(_RIM * _PER_CELL, -_RIM * _PER_CELL)
        reach = _SHARPENING_PIXELS / min(cell_pixels(sample.reading.grid))
        softening = np.exp(-0.5 * ((places[self._core, None] - places) / reach) ** 2)
        self._softening = (softening / softening.sum(axis=1, keepdims=True)).astype(np.float32)
        points = (cv2.resize(sample.reading.grid[box], None, fx=_PER_CELL, fy=_PER_CELL) - 0.5 for box in boxes)
        seen = [cv2.remap(sample.pixels, one[..., 0], one[..., 1], cv2.INTER_LANCZOS4) for one in points]
        self._seen = np.array(seen, np.float32)[:, self._core, self._core]
        self._unclipped = (self._seen < 250) | (np.mean(self._seen < 250, axis=(1, 2), keepdims=True) < 0.2)
        self._brightness = np.maximum(self._seen.max(axis=(1, 2), keepdims=True), 1)

    def drawn(self, values: Values) -> np.ndarray:
        """The middles of the tiles as a print and a scanner with these values would show them, where paper is 1."""
        bars, across = self._grown(self._paper, values["growth_x"], values["blur"], axis=2)
        bars, down = self._grown(bars, values["growth_y"], values["blur"], axis=1)
        paper = down @ bars @ across.T
        black = _INK_LIGHT ** (1 / values["gamma"])
        grey = (_INK_LIGHT + (1 - _INK_LIGHT) * paper.clip(0, 1)) ** np.float32(1 / values["gamma"])
        grey = values["ink"] + (grey - black) * ((1 - values["ink"]) / (1 - black))
        core = grey[:, self._core, self._core]
        return core + values["sharpen"] * (core - self._softening @ grey @ self._softening.T)

    def _grown(self, paper: np.ndarray, growth: float, blur: float, axis: int) -> tuple[np.ndarray, np.ndarray]:
        """Along one axis: the cells, then the strips that growth takes between them; and the matrix that draws both."""
        between = (np.minimum if growth > 0 else np.maximum)(paper, np.roll(paper, -1, axis))
        drawing = blurred_bar(self._offsets, 1 - abs(growth), blur), blurred_bar(self._offsets - 0.5, abs(growth), blur)
        return np.concatenate([paper, between], axis), np.hstack(drawing)

    def whites(self, drawn: np.ndarray) -> np.ndarray:
        """The grey level of paper in each tile, since the light is uneven."""
        lit = np.maximum(drawn, 0) * self._unclipped
        return np.sum(lit * self._seen, axis=(1, 2), keepdims=True) / (np.sum(lit * lit, (1, 2), keepdims=True) + 1e-6)

    def misses(self, values: Values) -> np.ndarray:
        drawn = self.drawn(values)
        return ((np.clip(drawn * self.whites(drawn), 0, 255) - self._seen) / self._brightness).ravel()


def _grainiest(sample: Sample) -> list[tuple[int, int]]:
    """The top left cells of tiles spread evenly over those that have the most edges, and no cell out of sight."""
    step = _TILE - 2 * _RIM
    ys, xs = (range(0, side - _TILE, step) for side in sample.paper.shape)
    corners = [(y, x) for y in ys for x in xs]
    boxes = [np.s_[y : y + _TILE, x : x + _TILE] for y, x in corners]
    scores = np.array([sample.grainy[box].mean() * sample.reading.usable[box].mean() ** 8 for box in boxes])
    good = np.flatnonzero(scores >= min(0.7 * scores.max(), np.sort(scores)[-_TILES:][0]))
    good = good[scores[good] >= 0.25 * scores.max()]
    return [corners[good[n]] for n in np.unique(np.linspace(0, len(good) - 1, _TILES).round().astype(int))]
