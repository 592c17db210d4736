"""A seal's reading beside the cells that were issued."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from printsafe.files.images import Colour, no_colour
from printsafe.frame.pattern import frame_cells
from printsafe.reader.estimate import Reading
from printsafe.reader.filters import PER_CELL, choose, unweave, weave
from printsafe.reader.grid import Region
from printsafe.reader.ink_model import InkModel
from printsafe.reader.seals import Seal
from printsafe.reader.smoothing import blur, pool
from printsafe.verifying.seal import thresholds
from printsafe.verifying.seal.slips import realign

_TRAINING_CELLS = 8_000
_LEAST_MISFIT = 0.035  # of the step from ink to paper; a scan with no noise is held to no closer a fit than this


@dataclass(frozen=True, eq=False)
class Comparison:
    """Arrays cover the share, unless they say otherwise. `own` is the issued share, with 0 for ink."""

    seal: Seal
    own: np.ndarray
    cell_mm: float
    colour: Colour = no_colour

    @property
    def reading(self) -> Reading:
        assert self.seal.reading
        return self.seal.reading

    @cached_property
    def chance(self) -> np.ndarray:
        """For each cell, the chance that another halftone with the same local tones differs there."""
        tone = cv2.GaussianBlur((self.own > 0).astype(np.float32), (0, 0), 2)
        return 2 * tone * (1 - tone)

    @cached_property
    def read(self) -> np.ndarray:
        """The cells as read, with any part that the reader counted wrongly moved back."""
        assert self.seal.cells is not None
        return realign(self.seal.cells, self.own, self.chance, lambda: self.malformed)

    @cached_property
    def wrong(self) -> np.ndarray:
        return self.read != self.own

    @cached_property
    def lost(self) -> np.ndarray:
        """Issued as ink, and read as paper."""
        return self.read > self.own

    @cached_property
    def added(self) -> np.ndarray:
        return self.read < self.own

    @cached_property
    def frame_wrong(self) -> np.ndarray:
        """Over the whole seal: the frame's cells that were misread."""
        assert self.seal.header
        frame, known = frame_cells(self.seal.header)
        return ((self.reading.margin > 0) != (frame > 0)) & known

    @cached_property
    def residue(self) -> np.ndarray:
        """Over the whole seal: the scan less a clean print of the cells that were read, where ink to paper is 1."""
        reading = self.reading
        paper = (reading.margin > 0).astype(np.float32)
        model = InkModel.fit(paper, unweave(reading.straight), choose(reading.usable, _TRAINING_CELLS))
        return (reading.straight - weave(model.predict(paper))) / max(1 - model.black, 0.03)

    @cached_property
    def is_screened(self) -> bool:
        """Whether a driver has laid its own screen over the cells, which leaves one pure wave in the residue."""
        waves = np.abs(np.fft.rfft2(self.residue - blur(self.residue, 3))).astype(np.float32) / self.residue.size
        strongest = np.sqrt(cv2.boxFilter(waves * waves, -1, (3, 3), normalize=False).max())
        return bool(strongest > thresholds.SCREEN_WAVE * self.reading.contrast)

    @cached_property
    def misfit(self) -> np.ndarray:
        """How far the scan is from a clean print of the cells that were read, where a typical place has 1.

        Cells that a printer laid on the grid fit, whoever chose them. A pen, a crack or a bend knows no grid.
        """
        reading = self.reading
        paper = (reading.margin > 0).astype(np.float32)
        busy = (cv2.blur(cv2.absdiff(paper, cv2.blur(paper, (3, 3))), (3, 3)) > 0.15) & reading.usable
        energy = blur(pool(np.square(self.residue), PER_CELL), 0.8)
        typical = float(np.median(energy[busy])) if busy.any() else 0
        return self.seal.share(energy) / max(typical, _LEAST_MISFIT**2)

    @cached_property
    def coloured(self) -> np.ndarray:
        """True where the seal has a colour that its paper and toner do not."""
        rgb = self.colour()
        if rgb is None:
            return np.zeros(self.own.shape, bool)
        grid = self.seal.share(self.reading.grid)
        levels = np.dstack([blur(Region(rgb[..., n], grid).sample(grid, 1), 0.8) for n in range(3)])
        grey = levels.mean(axis=2)
        # Tinted paper, a warm lamp and a scanner's cast all give a colour that follows the grey level.
        tints = levels - grey[..., None]
        basis = np.dstack([grey, np.ones_like(grey)])
        usual = np.ones(grey.shape, bool)
        for _ in range(2):
            fit = np.linalg.lstsq(basis[usual][::7], tints[usual][::7])[0]
            chroma = np.linalg.norm(tints - basis @ fit, axis=2) / self.seal.share(self.reading.white)
            usual = chroma <= np.percentile(chroma, 70)
        return chroma > max(thresholds.COLOURED, 4 * float(np.median(chroma)))

    @cached_property
    def malformed(self) -> np.ndarray:
        """True in and beside places that do not look like printed cells."""
        unsure = blur(self.seal.share(self.reading.doubt), 1.5) > thresholds.UNSURE
        odd = (self.misfit > thresholds.MISFIT) | unsure
        return cv2.dilate(odd.view(np.uint8), np.ones((3, 3))) > 0
