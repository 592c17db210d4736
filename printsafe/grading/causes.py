"""Which measure holds a seal's grade down, and what to do about it."""

import math

import numpy as np

from printsafe.grading.letters import frame_letter, is_under, margin_letter
from printsafe.grading.measures import Measures
from printsafe.grading.print_shape import blurred_bar

REMEDIES = {
    "contrast": "the ink is pale; turn off toner saving, change the cartridge, or avoid glare and tinted paper",
    "growth": "the ink prints too wide; lower the print density, use smoother paper, or print larger cells",
    "shrinkage": "the ink prints too thin; raise the print density, turn off toner saving, or print larger cells",
    "blur": "the picture is soft; lay the page flat and scan or focus again, or print larger cells",
    "noise": "the print is ragged or dirty, or the scan is noisy; clean both devices, scan in grey with little "
    "compression, or print larger cells",
    "resolution": "there are few pixels for each cell; scan at a higher resolution, or photograph closer",
    "local-damage": "a few places are bad, which the report maps; look there for streaks, marks, glare or weak toner",
    "grid-error": "the page is bent or was fed unevenly; lay it flat on the glass, or clean the rollers",
    "uneven-scale": "the seal is stretched; print at actual size, check the feeder, or hold the camera square",
    "frame-damage": "part of the frame is marked, missing or out of sight; look for streaks, folds and writing on it",
}

# Against these values of a very good print, a fault costs nothing. Lengths are in cells.
_GOOD_CONTRAST, _GOOD_BLUR, _GOOD_PIXELS = 0.88, 0.18, 3.5
_GROWTH_SHARE = 0.5  # of what growth takes from a lone cell; the reader expects that, and wins some back
_NOISE_SHARE = 1.5  # noise also has to outweigh the blur and growth that every print has
_FEW_PIXELS = 1.7  # a cell; with fewer, the pixels themselves are the blur and the noise
# The reader follows a bent or stretched grid, and sees past a damaged frame. These cost it little until it fails, so
# they count by their size, and only so far that a real loss still outweighs them.
_GRID_DB, _SCALE_DB, _FRAME_DB, _MOST_NOMINAL_DB = 3.0, 30.0, 100.0, 4.0
_PLACES = np.linspace(-5, 5, 401)


def limiting_measure(measures: Measures) -> str:
    """One of the keys of `REMEDIES`, other than `shrinkage`, which is growth below zero."""
    if is_under(frame_letter(measures.frame_damage), margin_letter(measures.margin.db)):
        return "frame-damage"
    if measures.margin.is_damaged:
        return "local-damage"
    costs = _costs_db(measures)
    worst = max(costs, key=lambda name: costs[name])
    return "resolution" if worst in ("blur", "noise") and measures.pixels_per_cell < _FEW_PIXELS else worst


def remedy(limited_by: str, measures: Measures) -> str:
    return REMEDIES["shrinkage" if limited_by == "growth" and sum(measures.shape.growth) < 0 else limited_by]


def _costs_db(measures: Measures) -> dict[str, float]:
    """Roughly the margin that each fault costs."""
    shape, noise = measures.shape, measures.margin.noise
    return {
        "contrast": 20 * math.log10(_GOOD_CONTRAST / max(shape.contrast, 0.01)),
        "growth": _GROWTH_SHARE * (_cell_db((0, 0), shape.blur) - _cell_db(shape.growth, shape.blur)),
        "blur": _cell_db((0, 0), _GOOD_BLUR) - _cell_db((0, 0), shape.blur),
        "noise": _NOISE_SHARE * (20 * math.log10(noise.sigma / measures.margin.usual_noise) - noise.uneven_db),
        "local-damage": _NOISE_SHARE * noise.uneven_db,
        "resolution": 10 * math.log10(_GOOD_PIXELS / measures.pixels_per_cell),
        "grid-error": min(_GRID_DB * measures.grid_error, _MOST_NOMINAL_DB),
        "uneven-scale": min(_SCALE_DB * measures.uneven_scale, _MOST_NOMINAL_DB),
        "frame-damage": min(_FRAME_DB * measures.frame_damage, _MOST_NOMINAL_DB),
    }


def _cell_db(growth: tuple[float, float], blur: float) -> float:
    """The energy that is left of a lone cell: of paper if ink grows, and of ink if it shrinks."""
    bars = (blurred_bar(_PLACES, max(1 - abs(one), 0.05), blur) for one in growth)
    return sum(10 * math.log10(np.sum(bar**2)) for bar in bars)
