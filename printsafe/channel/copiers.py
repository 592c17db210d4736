"""Ways to copy a print. Each takes the original's dots and returns the dots of the copy, to be sent on a `trip`.

`profile` says how the original was printed. The copy has the original's shape and printer resolution.
"""

import cv2
import numpy as np
from msgspec.structs import replace
from PIL import Image

from printsafe.channel.profile import Geometry, Profile, Scanner
from printsafe.channel.trip import trip
from printsafe.channel.view import plan_view
from printsafe.frame.layout import Box

# Both are estimates: a copier's text-and-photo mode, and a good flatbed with its enhancements off.
_COPIER_GLASS = Geometry(scale_x=1.001, scale_y=0.998, shear_deg=0.05, skew_deg=0.3, warp_um=30, wobble_um=10)
_COPIER_SCANNER = Scanner(
    blur_um=40, gamma=2.2, paper_level=275, black_level=-190, noise=4, shading=0.03, sharpen=1.0, sharpen_px=1.5,
    background=1.0,
)  # fmt: skip
_FORGER_SCANNER = Scanner(dpi=1200, blur_um=25, gamma=1.0, paper_level=240, noise=2, background=1.0)

_COPYING = 1 << 40  # keeps the original's print apart from the copy's, when a caller gives both one seed


def photocopy(dots: np.ndarray, printer_dpi: float, profile: Profile, seed: int) -> np.ndarray:
    """An office photocopier: scan at 600 dpi, sharpen, raise the contrast, and diffuse the error."""
    copier = replace(profile, geometry=_COPIER_GLASS, scanner=_COPIER_SCANNER, camera=None)
    scan = trip(dots, printer_dpi, copier, seed + _COPYING)
    zoom = printer_dpi / copier.scanner.dpi
    shift = (np.array(dots.shape[::-1]) - 1) / 2 - zoom * (np.array(scan.shape[::-1]) - 1) / 2
    grey = cv2.warpAffine(scan, np.column_stack([zoom * np.eye(2), shift]), dots.shape[::-1], borderValue=(255,))
    return np.array(Image.fromarray(grey).convert("1").convert("L"))


def aligned_scan(dots: np.ndarray, printer_dpi: float, profile: Profile, seed: int) -> np.ndarray:
    """What a careful forger starts from: a linear 1200 dpi scan, resampled exactly onto the printer's dots (uint8)."""
    forger = replace(profile, geometry=Geometry(skew_deg=0.5), scanner=_FORGER_SCANNER, camera=None)
    scan = trip(dots, printer_dpi, forger, seed + _COPYING)
    view = plan_view(dots, printer_dpi, forger, seed + _COPYING)
    origin, right, down = view.to_scan((np.array([0, 1, 1j]) + (0.5 + 0.5j)) * 25.4 / printer_dpi)
    columns = np.array([right - origin, down - origin, origin])
    to_scan, flags = np.stack([columns.real, columns.imag]), cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP
    return cv2.warpAffine(scan, to_scan, dots.shape[::-1], flags=flags, borderMode=cv2.BORDER_REPLICATE)


def rescan(dots: np.ndarray, printer_dpi: float, profile: Profile, seed: int, *, box: Box | None = None) -> np.ndarray:
    """Scan, threshold and reprint. The forger is granted the best threshold for the page, and another for `box`."""
    scan = aligned_scan(dots, printer_dpi, profile, seed)
    copy = _best_cut(scan, dots)
    if box:
        copy[box.slices] = _best_cut(scan[box.slices], dots[box.slices])
    return copy


def _best_cut(scan: np.ndarray, dots: np.ndarray) -> np.ndarray:
    """The scan, cut at the level that makes it correlate best with the true dots."""
    ink, paper = (np.cumsum(np.bincount(scan[kind], minlength=256)) / scan.size for kind in (dots < 128, dots >= 128))
    inked = ink + paper
    correlation = (ink - inked * ink[-1]) / np.sqrt(np.maximum(inked * (1 - inked), 1e-9))
    return np.where(scan > np.argmax(correlation), np.uint8(255), np.uint8(0))
