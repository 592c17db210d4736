"""One simulated trip through a printer and a scanner."""

import math

import numpy as np

from printsafe.channel.ink import Sheet, lay_ink, samples_needed, stack
from printsafe.channel.profile import Profile
from printsafe.channel.sensor import scan_sheet, total_blur_um
from printsafe.channel.view import plan_view
from printsafe.errors import InputError
from printsafe.limits import MAX_PIXELS

_MOST_SAMPLES = 32_000  # along one side; OpenCV's remap takes no more


def trip(dots: np.ndarray, printer_dpi: float, profile: Profile, seed: int) -> np.ndarray:
    """The scan of a sheet of any size, given at one pixel a printer dot with 0 for ink and 255 for paper.

    The same arguments give the same scan. `view.plan_view` tells where each point of the sheet lands.
    """
    _check(dots, printer_dpi)
    view = plan_view(dots, printer_dpi, profile, seed)
    return scan_sheet(_printed(dots, printer_dpi, profile, seed), view, profile, seed)


def stacked_trip(
    dots: np.ndarray,
    film: np.ndarray,
    printer_dpi: float,
    profile: Profile,
    seed: int,
    *,
    shift_mm: tuple[float, float] = (0.0, 0.0),
    turn_deg: float = 0.0,
) -> np.ndarray:
    """The scan of a sheet under a clear film that is off by `shift_mm` (right, down) and `turn_deg` (clockwise)."""
    _check(dots, printer_dpi)
    _check(film, printer_dpi)
    view = plan_view(dots, printer_dpi, profile, seed)
    under, over = _printed(dots, printer_dpi, profile, seed), _printed(film, printer_dpi, profile, seed + (1 << 32))
    return scan_sheet(stack(under, over, shift_mm, turn_deg), view, profile, seed)


def _check(dots: np.ndarray, printer_dpi: float) -> None:
    if dots.ndim != 2 or dots.dtype != np.uint8 or not dots.size:
        raise InputError(f"a sheet is a 2-D uint8 array, not {dots.dtype} of shape {dots.shape}")
    if not 0 < printer_dpi < math.inf:
        raise InputError(f"a printer cannot have {printer_dpi} dpi; give a positive number")
    if max(dots.shape) > _MOST_SAMPLES or dots.size > MAX_PIXELS:
        raise InputError(f"a sheet of {dots.shape[1]:,} × {dots.shape[0]:,} dots is too large; use a smaller page")


def _printed(dots: np.ndarray, printer_dpi: float, profile: Profile, seed: int) -> Sheet:
    wanted = samples_needed(printer_dpi, total_blur_um(profile))
    affordable = min(math.isqrt(MAX_PIXELS // 2 // dots.size), _MOST_SAMPLES // max(dots.shape))
    return lay_ink(dots, printer_dpi, profile.printer, seed, samples=max(1, min(wanted, affordable)))
