"""Find the chart in a scan: its seals, its crosses, and the map from the page to the pixels."""

from collections import Counter
from dataclasses import dataclass

import cv2
import numpy as np

from printsafe.characterise.chart import CELL_DOTS, CROSS_ARM_MM, CROSS_STROKE_MM, Chart, Pattern, chart_of
from printsafe.characterise.mapping import SmoothMap, fit_map, lattice, sample
from printsafe.errors import UnreadableError
from printsafe.reader.seals import Seal, read_seals

_LEAST_PATTERNS, _LEAST_READ = 5, 3
_LEAST_CROSSES = 0.75  # a scanner's bed or a printer's margin may take the outermost lines
_TRUSTED_ERROR_RATE = 0.1  # above it the reader's grid may have slipped, away from the frame
_STEP_MM = 0.04
_SEARCH_MM = 1.6
_LEAST_LIKENESS = 0.6
_WHOLE_PAGE = "scan the whole page, flat and clean, at 300 dpi or more"


@dataclass(frozen=True, eq=False)
class Sighting:
    """One test pattern as the blind reader saw it. `grid` has each cell's centre in the scan."""

    pattern: Pattern
    grid: np.ndarray
    error_rate: float
    problem: str | None

    @property
    def is_tracked(self) -> bool:
        return self.error_rate < _TRUSTED_ERROR_RATE

    def points(self, step: int) -> tuple[np.ndarray, np.ndarray]:
        """The middle of every `step`-th cell, in dots from the seal's corner and in the scan."""
        rows, columns = self.grid.shape[:2]
        dots = lattice(0j, complex(columns, rows), 1)[::step, ::step] * self.pattern.cell_dots
        return dots, self.grid[::step, ::step] @ [1, 1j] - (0.5 + 0.5j)


@dataclass(frozen=True, eq=False)
class Survey:
    """`page_mm` and `scan_px` are the same control points on the chart and in the scan."""

    chart: Chart
    sightings: list[Sighting]
    page_mm: np.ndarray
    scan_px: np.ndarray
    to_scan: SmoothMap


def survey(pixels: np.ndarray) -> Survey:
    """Raises UnreadableError unless the scan shows one whole chart."""
    chart, sightings = _identify(read_seals(pixels))
    page_mm, scan_px = map(np.concatenate, zip(*(_control_points(chart, seen) for seen in sightings), strict=True))
    rough = fit_map(page_mm, scan_px, degree=3 if len(sightings) > _LEAST_PATTERNS else 0)
    tiles = rough(np.concatenate([_outline(chart, pattern) for pattern in chart.patterns]))
    crosses = np.array([_find_cross(pixels, rough, centre) for centre in chart.crosses])
    found = ~np.isnan(crosses)
    if not _inside(pixels, tiles).all():
        raise UnreadableError(f"part of the chart is cut off; {_WHOLE_PAGE}")
    if found.mean() < _LEAST_CROSSES:
        raise UnreadableError(f"only {found.sum()} of the chart's {found.size} crosses show; {_WHOLE_PAGE}")
    page_mm, scan_px = np.append(page_mm, chart.crosses[found]), np.append(scan_px, crosses[found])
    miss = np.abs(fit_map(page_mm, scan_px, degree=6)(page_mm) - scan_px)
    kept = miss < 6 * np.median(miss) + 0.5
    return Survey(chart, sightings, page_mm[kept], scan_px[kept], fit_map(page_mm[kept], scan_px[kept], degree=6))


def _identify(seals: list[Seal]) -> tuple[Chart, list[Sighting]]:
    framed = {(seal.header.id, seal.header.layout): seal for seal in seals if seal.header}
    charts = Counter(filter(None, (chart_of(seal_id) for seal_id, _ in framed)))
    if not charts:
        seen = f"this is seal {next(iter(framed))[0]}, not the" if framed else "no sign of the"
        remedy = "print the page from `printsafe calibrate chart`, and scan all of it at 300 dpi or more"
        raise UnreadableError(f"{seen} calibration chart; {remedy}")
    chart = charts.most_common(1)[0][0]
    shown = [(one, seal) for one in chart.patterns if (seal := framed.get((one.header.id, one.header.layout)))]
    if len(shown) < _LEAST_PATTERNS:
        raise UnreadableError(f"only {len(shown)} of the chart's {len(CELL_DOTS)} patterns show; {_WHOLE_PAGE}")
    sightings = [
        Sighting(pattern, seal.reading.grid, float(np.mean(seal.cells != pattern.cells)), seal.problem)
        for pattern, seal in shown
        if seal.reading
    ]
    if len(sightings) < _LEAST_READ:
        raise UnreadableError(f"too few of the chart's patterns can be read; {_WHOLE_PAGE}")
    return chart, sightings


def _control_points(chart: Chart, sighting: Sighting) -> tuple[np.ndarray, np.ndarray]:
    """Points about 3 mm apart: all over a seal that was tracked, or else along its band."""
    pattern = sighting.pattern
    dots, pixels = sighting.points(1)
    inset = pattern.header.layout.band_cells // 2
    lines = np.linspace(inset, len(dots) - 1 - inset, round(pattern.box.width * chart.dot_mm / 3)).astype(int)
    kept = np.ones((len(lines),) * 2, bool)
    kept[1:-1, 1:-1] = sighting.is_tracked
    at = np.ix_(lines, lines)
    return (dots[at][kept] + complex(*pattern.box[:2])) * chart.dot_mm, pixels[at][kept]


def _outline(chart: Chart, pattern: Pattern) -> np.ndarray:
    return (complex(*pattern.box[:2]) + pattern.box.width * np.array([0, 1, 1 + 1j, 1j])) * chart.dot_mm


def _inside(pixels: np.ndarray, points: np.ndarray) -> np.ndarray:
    return (points.real > 0) & (points.real < pixels.shape[1]) & (points.imag > 0) & (points.imag < pixels.shape[0])


def _cross_template() -> np.ndarray:
    reach = (CROSS_ARM_MM + 0.2) * (1 + 1j)
    x, y = np.abs(np.meshgrid(*[lattice(-reach, reach, _STEP_MM)[0].real] * 2))
    ink = (np.minimum(x, y) < CROSS_STROKE_MM / 2) & (np.maximum(x, y) < CROSS_ARM_MM)
    return cv2.GaussianBlur(np.float32(1) - ink, (0, 0), 1.5)


_CROSS = _cross_template()


def _find_cross(pixels: np.ndarray, to_scan: SmoothMap, centre: complex) -> complex:
    """Where the cross that belongs at `centre` lies in the scan, or NaN."""
    slack = round(_SEARCH_MM / _STEP_MM)
    reach = (len(_CROSS) / 2 + slack) * _STEP_MM * (1 + 1j)
    here, right, down = to_scan(centre + np.array([0, 1, 1j]))
    offsets = lattice(-reach, reach, _STEP_MM)
    patch = sample(pixels, here + offsets.real * (right - here) + offsets.imag * (down - here))
    likeness = cv2.matchTemplate(patch, _CROSS, cv2.TM_CCOEFF_NORMED)
    _, best, _, (x, y) = cv2.minMaxLoc(likeness)
    if best < _LEAST_LIKENESS or not (0 < x < 2 * slack and 0 < y < 2 * slack):
        return complex(np.nan)
    dx, dy = _summit(likeness[y, x - 1 : x + 2]) + x - slack, _summit(likeness[y - 1 : y + 2, x]) + y - slack
    return complex(here + (dx * (right - here) + dy * (down - here)) * _STEP_MM)


def _summit(three: np.ndarray) -> float:
    return float((three[2] - three[0]) / max(2 * (2 * three[1] - three[0] - three[2]), 1e-9))
