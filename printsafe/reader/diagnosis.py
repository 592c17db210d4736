"""How good a scan is, judged with no reference, and what to tell the user when it is not good enough."""

from dataclasses import dataclass

import numpy as np

from printsafe.frame.layout import Box
from printsafe.reader.estimate import Reading
from printsafe.reader.grid import cell_pixels
from printsafe.reader.locate import Frame, Glimpse
from printsafe.wording.reason import Reason

NO_SEAL = Reason("no-seal")

_HIDDEN = Reason("frame-hidden")

_LEAST_COVERAGE = 0.2  # of the band
_ENOUGH_COVERAGE = 0.55
_HOPELESS_PIXELS = 0.7
_WORST_ERROR_RATE = 0.04
_RING_PARTS = 12
_ENOUGH_PIXELS = 1.7  # a cell
_ALIASED_PIXELS = 1.4
_ALIASED_TRACE = 1e-4  # a bitmap of one pixel a cell has less doubt than this
_WORST_ALIASED_RATE = 0.002
_WANTED_PIXELS = 2.5
_SCAN_DPIS = (600, 1200, 2400, 4800)
_LEAST_CONTRAST = 0.2
_TWO_TONE = 0.6  # of the samples; a sharp scan in grey has up to a half at black or white


@dataclass(frozen=True)
class Quality:
    """`estimated_error_rate` is for the share, and never under that counted on most of the frame's known ring."""

    estimated_error_rate: float
    pixels_per_cell: float
    contrast: float
    is_compressed: bool = False  # so hard that fine detail is lost

    @property
    def is_aliased(self) -> bool:
        """Whether there are so few pixels a cell that the reader is surer than it should be."""
        return self.pixels_per_cell < _ALIASED_PIXELS and self.estimated_error_rate > _ALIASED_TRACE

    @property
    def is_fine_enough(self) -> bool:
        """Whether resolution, focus and compression are above suspicion."""
        return self.pixels_per_cell >= _ENOUGH_PIXELS and self.contrast >= _LEAST_CONTRAST and not self.is_compressed


def measure_quality(
    reading: Reading, share: Box, ring_misread: np.ndarray | None, *, is_compressed: bool = False
) -> Quality:
    """`ring_misread` has the ring's cells in order round the seal."""
    estimate = float(reading.doubt[share.slices].mean())
    if ring_misread is not None:
        # Margins can be too sure of themselves, and the ring cannot. A median of its parts ignores local damage.
        parts = [part.mean() for part in np.array_split(ring_misread, _RING_PARTS) if part.size]
        estimate = max(estimate, float(np.median(parts or [0])))
    return Quality(
        estimated_error_rate=estimate,
        pixels_per_cell=min(cell_pixels(reading.grid)),
        contrast=reading.contrast,
        is_compressed=is_compressed,
    )


def is_two_tone(pixels: np.ndarray, reading: Reading, ring: np.ndarray) -> bool:
    """Whether the picture lacks the greys that any lens leaves on the edges of the ring's cells."""
    rows, columns = np.divmod(np.flatnonzero((ring & reading.usable)[:, 1:]), ring.shape[1] - 1)
    on_edges = ((reading.grid[rows, columns] + reading.grid[rows, columns + 1]) / 2).astype(int)
    levels = pixels[on_edges[:, 1].clip(0, len(pixels) - 1), on_edges[:, 0].clip(0, pixels.shape[1] - 1)]
    black, white = np.count_nonzero(levels < 32), np.count_nonzero(levels > 223)
    return bool(black + white > _TWO_TONE * len(levels) and min(black, white) > 0.1 * len(levels))


def hopeless(frame: Frame, page_shape: tuple[int, ...]) -> Reason | None:
    """Why the cells in this frame are not worth reading, or None. This also bounds the work by the scan's size."""
    header = frame.header
    if frame.coverage < _LEAST_COVERAGE:
        return cut_edge(frame.outline(header.layout.share_box), page_shape) or _HIDDEN
    pixels = frame.module_pixels / header.layout.module_cells
    return _too_coarse(pixels, header.cell_mm) if pixels < _HOPELESS_PIXELS else None


def diagnose(frame: Frame, page_shape: tuple[int, ...], reading: Reading, quality: Quality) -> Reason | None:
    """Why this reading cannot be judged and what to do, or None if it can."""
    if problem := cut_edge(reading.grid[frame.header.layout.share_box.slices], page_shape):
        return problem
    return _HIDDEN if frame.coverage < _ENOUGH_COVERAGE else poor_reading(quality, frame.header.cell_mm)


def poor_reading(quality: Quality, cell_mm: float | None = None) -> Reason | None:
    """What to say if too many cells are likely to be wrong."""
    poor = quality.estimated_error_rate > _WORST_ERROR_RATE
    aliased = quality.is_aliased and quality.estimated_error_rate > _WORST_ALIASED_RATE
    return advice(quality, cell_mm) if poor or aliased else None


def advice(quality: Quality, cell_mm: float | None = None) -> Reason:
    """The likeliest cause of a poor reading, and its remedy."""
    if quality.pixels_per_cell < _ENOUGH_PIXELS:
        return _too_coarse(quality.pixels_per_cell, cell_mm)
    if quality.is_compressed:
        return Reason("compressed")
    if quality.contrast < _LEAST_CONTRAST:
        return Reason("blurred")
    return Reason("noisy")


def _too_coarse(pixels: float, cell_mm: float | None) -> Reason:
    wanted = _WANTED_PIXELS * 25.4 / cell_mm if cell_mm else 0
    dpi = next((dpi for dpi in _SCAN_DPIS if dpi >= wanted), _SCAN_DPIS[-1])
    return Reason("too-few-pixels", pixels=pixels, dpi=dpi)


def explain_glimpse(glimpses: list[Glimpse], *, is_compressed: bool = False) -> Reason:
    """What to say of a frame whose header could not be read."""
    if refusal := next((glimpse.refusal for glimpse in glimpses if glimpse.refusal), None):
        return Reason("frame-too-new", detail=refusal)
    pixels = max(glimpse.module_pixels for glimpse in glimpses)
    if pixels < 3:
        return Reason("too-few-pixels", "frame", pixels=pixels, dpi=_SCAN_DPIS[0])
    return Reason("compressed" if is_compressed else "frame-unclear")


def cut_edge(points: np.ndarray, page_shape: tuple[int, ...]) -> Reason | None:
    """What to say if an edge of the picture leaves out any of these points."""
    over = {
        "left": -points[..., 0].min(),
        "right": points[..., 0].max() - page_shape[1],
        "top": -points[..., 1].min(),
        "bottom": points[..., 1].max() - page_shape[0],
    }
    edge = max(over, key=lambda name: over[name])
    return Reason("cut-off", edge) if over[edge] > 0 else None
