"""One seal cut out of its scan, with its cells as they were read."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.reader.estimate import Estimate, Reading, Setting
from printsafe.reader.grid import Region, cell_pixels

_RIM = 8  # cells of paper kept round the seal
_SETTLING_ROUNDS = 2


@dataclass(frozen=True, eq=False)
class Sample:
    """`reading` is on these `pixels`. `paper` is True for each cell that was read as paper, the frame's included."""

    pixels: np.ndarray
    reading: Reading
    paper: np.ndarray
    share: Box

    @cached_property
    def grainy(self) -> np.ndarray:
        """True for cells that have both ink and paper round them. Flat areas say little about a print."""
        mixed = cv2.morphologyEx(self.paper.view(np.uint8), cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
        return (mixed > 0) & self.reading.usable

    def setting(self, pixels: np.ndarray) -> Setting:
        """What the reader needs to read other pixels of the same geometry, such as these with noise added."""
        grid, white, usable = self.reading.grid, self.reading.white, self.reading.usable
        return Setting(Region(pixels, grid), grid, white, usable, self.paper, usable, reference_rounds=1)


def cut_sample(pixels: np.ndarray, reading: Reading, share: Box) -> Sample:
    """The reader stops as soon as it is sure of the cells, so the grid and the lighting are first made exact."""
    reach = _RIM * max(cell_pixels(reading.grid))
    low = np.maximum(reading.grid.min(axis=(0, 1)) - reach, 0).astype(int)
    high = (reading.grid.max(axis=(0, 1)) + reach).astype(int)
    crop, grid = pixels[low[1] : high[1], low[0] : high[0]], reading.grid - low.astype(np.float32)
    paper, usable = reading.margin > 0, reading.usable
    setting = Setting(Region(crop, grid), grid, reading.white, usable, paper, usable, _SETTLING_ROUNDS)
    return Sample(crop, Estimate(setting, grid).reading, paper, share)
