"""From a page's pixels to the seals on it, with no knowledge of what was issued."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from printsafe.frame.header import Header
from printsafe.frame.layout import Box, Layout
from printsafe.frame.pattern import frame_cells, ring_cells
from printsafe.reader import clock
from printsafe.reader.decisions import read_cells
from printsafe.reader.diagnosis import (
    Quality,
    diagnose,
    explain_glimpse,
    hopeless,
    is_two_tone,
    measure_quality,
    poor_reading,
)
from printsafe.reader.estimate import Reading, Setting
from printsafe.reader.grid import Region, displace, frame_grid, on_page
from printsafe.reader.locate import Frame, Glimpse, locate_frames
from printsafe.reader.ring import ring_offsets
from printsafe.reader.smoothing import blur
from printsafe.wording.reason import Reason


@dataclass(frozen=True, eq=False)
class Seal:
    """One seal in a scan. `problem` says why it cannot be judged and what to do, or is None.

    `reading` covers the whole seal, frame included; its `grid` gives the scan's (x, y) at each cell's centre, with
    pixel i reaching from i to i + 1. Fields are None as far as the seal could not be read. `corners` are in scan
    pixels, clockwise from the seal's own top left.
    """

    problem: Reason | None
    header: Header | None = None
    corners: np.ndarray | None = None
    reading: Reading | None = None
    quality: Quality | None = None
    box: Box | None = None  # the share's, in the reading
    is_two_tone: bool = False  # the picture was cut to black and white, by a scanner's mode or an app's filter

    @property
    def is_misread(self) -> bool:
        """Whether the problem is that too many cells are likely to be wrong."""
        if not (self.problem and self.header and self.quality):
            return False
        return self.problem == poor_reading(self.quality, self.header.cell_mm)

    def share(self, plane: np.ndarray) -> np.ndarray:
        """The share's part of an array over the whole seal."""
        assert self.box
        return plane[self.box.slices]

    @property
    def cells(self) -> np.ndarray | None:
        """The share as read: 0 for ink and 255 for paper."""
        return (self.share(self.reading.margin) > 0) * np.uint8(255) if self.reading else None

    @property
    def confidence(self) -> np.ndarray | None:
        """For each cell of the share, from 0 for a guess to 1 for certain."""
        return 1 - 2 * self.share(self.reading.doubt) if self.reading else None


def read_seals(pixels: np.ndarray) -> list[Seal]:
    """Every seal in a grey page, in reading order. Those whose header is illegible come last, as one."""
    return list(seals_in(pixels, *locate_frames(pixels)))


def seals_in(
    pixels: np.ndarray, frames: list[Frame], glimpses: list[Glimpse], *, is_compressed: bool = False
) -> Iterator[Seal]:
    """The same, one at a time, from frames already located. `is_compressed` is what the page's file says of itself."""
    for frame in frames:
        yield read_frame(pixels, frame, is_compressed=is_compressed)
    if glimpses:
        yield Seal(explain_glimpse(glimpses, is_compressed=is_compressed))


def read_frame(pixels: np.ndarray, frame: Frame, *, is_compressed: bool = False) -> Seal:
    """Read the cells inside one frame."""
    header, layout = frame.header, frame.header.layout
    if problem := hopeless(frame, pixels.shape):
        return Seal(problem, header, frame.corners)
    guide, known = frame_cells(header)
    ring = ring_cells(layout)

    grid, white = frame_grid(frame)
    region = Region(pixels, grid)
    usable = on_page(grid, pixels.shape) & (frame.seen_cells() | ~known)
    if layout.patch_box:
        usable[layout.patch_box.slices] = False
    grids = _clocked_grids(region, grid, layout, guide, known & usable)
    reading = read_cells(Setting(region, grid, white, usable, guide > 0, known), grids)
    rows, columns = np.nonzero(ring & usable)
    clockwise = np.argsort(np.arctan2(rows / len(ring) - 0.5, columns / ring.shape[1] - 0.5))
    ring_misread = ((reading.margin > 0) != (guide > 0))[rows, columns][clockwise]
    quality = measure_quality(reading, layout.share_box, ring_misread, is_compressed=is_compressed)
    problem = diagnose(frame, pixels.shape, reading, quality)
    return Seal(problem, header, frame.corners, reading, quality, layout.share_box, is_two_tone(pixels, reading, ring))


def _clocked_grids(
    region: Region, grid: np.ndarray, layout: Layout, frame: np.ndarray, anchored: np.ndarray
) -> Iterator[np.ndarray]:
    """The band's grid, set by the cell clock in several ways. The first serves nearly always."""

    def clocked(start: np.ndarray, sigma: float) -> tuple[np.ndarray, np.ndarray]:
        return clock.clock_offsets(region.sample(start, clock.PER_CELL), anchored, sigma)

    first = clocked(grid, 5)
    yield displace(grid, *first)
    straight = region.sample(grid, clock.PER_CELL)  # held only from here on, as a clean scan never needs it again
    pinned = displace(grid, *ring_offsets(straight, frame, layout))
    yield displace(pinned, *clocked(pinned, 3))  # fast wobble, and creases
    eased = displace(grid, *(blur(offsets, 16) for offsets in first))
    yield displace(eased, *clocked(eased, 4))  # steep bends, which weaken the beat until most of them is taken out
    for sigma in (7, 18):  # a beat that blur has made faint
        yield displace(grid, *clock.clock_offsets(straight, anchored, sigma, blurred=True))
    yield pinned  # a false beat, from aliasing
