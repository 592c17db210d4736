"""The calibration chart, dot for dot. Its seals' ids say which chart it is, so a scan needs no other file."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from PIL import Image

from printsafe.errors import InputError
from printsafe.frame.dots import seal_dots
from printsafe.frame.header import Header
from printsafe.frame.layout import BAND, LONG_SIDE, RING, Box, Layout

VERSION = 1
PAPERS = ("a4", "letter")  # an id holds the position in this list
LEAST_DPI, MOST_DPI = 300, 1200
CELL_DOTS = range(1, 9)
RAMP_LEVELS = tuple(range(0, 256, 17))
_ID_MARK = "ca1b"

# In millimetres from the chart's top left.
SIZE_MM = (184, 232)
TILE_MM = 54
CROSS_ARM_MM, CROSS_STROKE_MM = 1.2, 0.34
SQUARE_MM, SQUARE_TURN = 32, math.atan(1 / 11)
_COLUMNS, _ROWS = (2, 62, 122, 182), (2, 68, 98, 164, 230)  # the lines of crosses
_TILE_TOPS = (11, 107, 173)
_SQUARE_TILE = 4
_RAMP_TOPS, _RAMP_STEP_MM, _RAMP_HEIGHT_MM = (77, 86), 10.5, 7
_MODULE_MM = (0.33, 0.48)  # the least, and the best
_MOST_CELLS = 400  # along a seal, unless the least module needs more


@dataclass(frozen=True)
class Pattern:
    """A test seal: known halftone cells of `cell_dots` dots, whose frame fills `box` (in dots)."""

    cell_dots: int
    header: Header
    box: Box

    @cached_property
    def cells(self) -> np.ndarray:
        side = self.header.layout.width
        draws = np.frombuffer(hashlib.shake_128(b"printsafe chart %d" % self.cell_dots).digest(64 + side**2), np.uint8)
        knots = (np.argsort(draws[:64], kind="stable") * 255 // 63).astype(np.uint8).reshape(8, 8)
        tones = np.asarray(Image.fromarray(knots).resize((side, side), Image.Resampling.BILINEAR), int)
        return _halftone(np.clip(tones + draws[64:].reshape(side, side) // 16 - 8, 0, 255))

    @cached_property
    def dots(self) -> np.ndarray:
        return seal_dots(self.header, self.cells, self.cell_dots)


@dataclass(frozen=True)
class Chart:
    """Points are complex numbers x + iy, in millimetres from the chart's top left."""

    printer_dpi: int
    paper: str

    def to_dots(self, mm: float) -> int:
        return math.floor(mm * self.printer_dpi / 25.4 + 0.5)

    @property
    def dot_mm(self) -> float:
        return 25.4 / self.printer_dpi

    @cached_property
    def patterns(self) -> tuple[Pattern, ...]:
        return tuple(map(self.pattern, CELL_DOTS))

    def pattern(self, cell_dots: int) -> Pattern:
        cell_mm = round(cell_dots * self.dot_mm * 1e4) * 1e-4
        room = self.to_dots(TILE_MM) // cell_dots
        least, best = (math.ceil(size / cell_mm) for size in _MODULE_MM)
        most = min(room, _MOST_CELLS)
        module = max(1, min(max(least, min(best, most // LONG_SIDE)), room // LONG_SIDE))
        # The share fills its frame, as a real one does: a wide ring of known cells would flatter the reader.
        side = (max(LONG_SIDE, most // module) - 2 * BAND) * module - 2 * RING
        seal_id = f"{_ID_MARK}{VERSION:x}{PAPERS.index(self.paper):x}{self.printer_dpi:04x}{cell_dots:02x}"
        layout = Layout(side, side, module)
        size, centre = layout.shape[0] * cell_dots, self.pattern_centre(cell_dots)
        box = Box(self.to_dots(centre.real) - size // 2, self.to_dots(centre.imag) - size // 2, size, size)
        return Pattern(cell_dots, Header(seal_id, 1, layout, cell_mm), box)

    @staticmethod
    def pattern_centre(cell_dots: int) -> complex:
        index = (cell_dots - 1) % len(CELL_DOTS)
        return _tile_centre(index + (index >= _SQUARE_TILE))

    @property
    def square(self) -> np.ndarray:
        """The corners of the slanted square, clockwise from its top left."""
        corners = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j]) * SQUARE_MM / 2
        return _tile_centre(_SQUARE_TILE) + corners * np.exp(1j * SQUARE_TURN)

    @cached_property
    def crosses(self) -> np.ndarray:
        """The centre of each cross. It is the corner of a dot, so that the cross is symmetrical."""
        xs, ys = range(_COLUMNS[0], _COLUMNS[-1] + 1, 6), range(_ROWS[0], _ROWS[-1] + 1, 6)
        beside_ramp = range(_ROWS[1] + 1, _ROWS[2])
        upright = _COLUMNS[0], _COLUMNS[-1]
        places = [(x, y) for y in ys for x in xs if y in _ROWS or x in (upright if y in beside_ramp else _COLUMNS)]
        return np.array([complex(self.to_dots(x), self.to_dots(y)) for x, y in places]) * self.dot_mm

    @property
    def ramps(self) -> dict[int, list[Box]]:
        """For each of two cell sizes in dots, the box of each of `RAMP_LEVELS`."""
        ramps = {}
        for top, cells_an_inch in zip(_RAMP_TOPS, (150, 75), strict=True):
            dots = self.printer_dpi // cells_an_inch
            width, height = (self.to_dots(mm) // dots * dots for mm in (_RAMP_STEP_MM, _RAMP_HEIGHT_MM))
            left = (self.to_dots(SIZE_MM[0]) - width * len(RAMP_LEVELS)) // 2
            ramps[dots] = [Box(left + n * width, self.to_dots(top), width, height) for n in range(len(RAMP_LEVELS))]
        return ramps

    @property
    def labels(self) -> list[tuple[complex, str]]:
        """The middle of each caption's baseline, and its words."""
        above = 1j * (TILE_MM / 2 + 2.5)
        sizes = [
            (self.pattern_centre(dots) - above, f"{dots} dot{'s' * (dots > 1)} a cell, {dots * self.dot_mm:.3f} mm")
            for dots in CELL_DOTS
        ]
        ramp = "Tone ramps at {} and {} dots a cell".format(*self.ramps)
        return [*sizes, (_tile_centre(_SQUARE_TILE) - above, "Slanted edges"), (complex(92, _RAMP_TOPS[0] - 3), ramp)]

    def draw(self) -> np.ndarray:
        """The chart at one pixel a dot, without its captions."""
        dots = np.full((self.to_dots(SIZE_MM[1]), self.to_dots(SIZE_MM[0])), 255, np.uint8)
        for pattern in self.patterns:
            dots[pattern.box.slices] = pattern.dots
        for size, boxes in self.ramps.items():
            for level, box in zip(RAMP_LEVELS, boxes, strict=True):
                cells = _halftone(np.full((box.height // size + 32, box.width // size + 16), level))[32:, 8:-8]
                dots[box.slices] = cells.repeat(size, 0).repeat(size, 1)
        arm, stroke = self.to_dots(CROSS_ARM_MM), self.to_dots(CROSS_STROKE_MM / 2)
        for centre in self.crosses:
            x, y = self.to_dots(centre.real), self.to_dots(centre.imag)
            dots[y - arm : y + arm, x - stroke : x + stroke] = dots[y - stroke : y + stroke, x - arm : x + arm] = 0
        self._draw_square(dots)
        return dots

    def _draw_square(self, dots: np.ndarray) -> None:
        centre, reach = _tile_centre(_SQUARE_TILE), self.to_dots(0.6 * SQUARE_MM)
        xs, ys = (self.to_dots(mm) + np.arange(-reach, reach) for mm in (centre.real, centre.imag))
        turned = ((xs + 0.5 + 1j * (ys[:, None] + 0.5)) * self.dot_mm - centre) * np.exp(-1j * SQUARE_TURN)
        dots[np.ix_(ys, xs)] = np.where(np.maximum(abs(turned.real), abs(turned.imag)) < SQUARE_MM / 2, 0, 255)


def chart_of(seal_id: str) -> Chart | None:
    """The chart that a seal's id names, or None for any other seal. Raises InputError for a later version."""
    version, paper, dpi, cell_dots = (
        int(seal_id[start:stop], 16) for start, stop in ((4, 5), (5, 6), (6, 10), (10, 12))
    )
    if not (seal_id.startswith(_ID_MARK) and LEAST_DPI <= dpi <= MOST_DPI and cell_dots in CELL_DOTS):
        return None
    if version > VERSION:
        raise InputError(f"chart version {version} is newer than this printsafe reads; upgrade printsafe")
    return Chart(dpi, PAPERS[paper]) if version and paper < len(PAPERS) else None


def _tile_centre(tile: int) -> complex:
    return complex(_COLUMNS[tile % 3] + 30, _TILE_TOPS[tile // 3] + TILE_MM / 2)


def _halftone(tones: np.ndarray) -> np.ndarray:
    # Pillow's Floyd-Steinberg is in whole numbers, so it gives the same cells on every machine.
    return np.asarray(Image.fromarray(tones.astype(np.uint8)).convert("1").convert("L"))
