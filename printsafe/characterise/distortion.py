"""Scale, shear, warp and perspective, from the chart's control points."""

import math
from dataclasses import dataclass

import numpy as np

from printsafe.characterise.mapping import fit_map, rms

_USUAL_DPI = (75, 100, 150, 200, 300, 400, 600, 800, 1200, 2400, 4800)
_BELIEVABLE_SCALES = (0.68, 1.45)  # A4 printed on A5, or on A3; a claim that implies more is a wrong tag
_PERSPECTIVE_MM = 0.6  # rms; no flatbed or feeder strays so far from an affine map
_FOCAL_LENGTH = 0.75  # in picture widths, as on a phone's main lens
_ROW_MM = 2.0


@dataclass(frozen=True, eq=False)
class Distortion:
    """`strays_um` is each control point's distance from the best affine map, or for a photo from the best cubic one.

    `dpi_source` is "given", "tag" or "guess" for a scanner, and "photo" for a camera, which has a `tilt_deg` instead
    of scales.
    """

    dpi: int
    dpi_source: str
    scale_x: float
    scale_y: float
    shear_deg: float
    warp_um: float
    wobble_um: float
    tilt_deg: float | None
    strays_um: np.ndarray


def measure_distortion(
    page_mm: np.ndarray, scan_px: np.ndarray, shape: tuple[int, ...], *, given_dpi: int | None, tag_dpi: float | None
) -> Distortion:
    affine = fit_map(page_mm, scan_px, degree=1, perspective=False)
    origin, right, down = affine(np.array([0, 1, 1j]))
    right, down = right - origin, down - origin
    seen_dpi = 25.4 * math.sqrt(abs(right) * abs(down))
    to_page = fit_map(scan_px, page_mm, degree=1, perspective=False)
    is_photo = rms(to_page(scan_px) - page_mm) > _PERSPECTIVE_MM
    if is_photo:
        to_page = fit_map(scan_px, page_mm, degree=3)
    strays = 1000 * (to_page(scan_px) - page_mm)
    wobble = _wobble(page_mm, strays)
    warp = math.sqrt(max(rms(strays) ** 2 - wobble**2, 0))
    if is_photo:
        # The horizon lies one focal length, over the tangent of the tilt, from the picture's middle.
        steepness = math.hypot(*to_page.homography[2, :2]) / to_page.radius / abs(to_page.homography[2, 2])
        tilt = math.degrees(math.atan(steepness * _FOCAL_LENGTH * max(shape)))
        return Distortion(round(seen_dpi), "photo", 1.0, 1.0, 0.0, warp, wobble, tilt, strays)
    dpi, source = _nominal_dpi(seen_dpi, given_dpi, tag_dpi)
    shear = 90 - abs(math.degrees(np.angle(down / right)))
    scale_x, scale_y = (float(abs(axis) * 25.4 / dpi) for axis in (right, down))
    return Distortion(dpi, source, scale_x, scale_y, shear, warp, wobble, None, strays)


def _is_believable(seen_dpi: float, claim: float) -> bool:
    return _BELIEVABLE_SCALES[0] < seen_dpi / claim < _BELIEVABLE_SCALES[1]


def _nominal_dpi(seen_dpi: float, given: int | None, tag: float | None) -> tuple[int, str]:
    if given and _is_believable(seen_dpi, given):
        return given, "given"
    if tag and _is_believable(seen_dpi, tag):
        return round(tag), "tag"
    # Pages are shrunk to fit far more often than they are enlarged.
    return min(_USUAL_DPI, key=lambda dpi: abs(math.log(seen_dpi / 0.97 / dpi))), "guess"


def _wobble(page_mm: np.ndarray, strays: np.ndarray) -> float:
    """The rms of the quick shifts that whole rows share, or whole columns if the page was fed sideways."""
    quick = strays - fit_map(page_mm, strays, degree=7, perspective=False)(page_mm)
    shared = []
    for position in (page_mm.imag, page_mm.real):
        row = ((position - position.min()) / _ROW_MM).astype(int)
        count = np.bincount(row)
        total = np.bincount(row, quick.real) + 1j * np.bincount(row, quick.imag)
        # The mean product of different points in one row: what each point does alone cancels out.
        products = np.abs(total) ** 2 - np.bincount(row, np.abs(quick) ** 2)
        shared.append(products.sum() / (count * (count - 1)).sum())
    return math.sqrt(max(*shared, 0))
