"""Banding, specks and voids, from the chart's solid square and its bare paper."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from printsafe.channel.profile import UM_PER_INCH, Geometry, Profile, vary
from printsafe.channel.sensor import total_blur_um
from printsafe.channel.trip import trip
from printsafe.characterise.chart import CELL_DOTS, SQUARE_MM, TILE_MM
from printsafe.characterise.estimate import Estimate
from printsafe.characterise.mapping import as_pairs, crop_around, lattice, sample
from printsafe.characterise.survey import Survey

_CORNERS = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j]) / 2
_CLEAR_MM = 1.5  # kept from any edge
_BAND_STEP_MM, _FINEST_BAND_MM = 0.05, 0.2
_BAND_SIGMAS = 4  # from the darkest band to the palest
_BAND_DOUBT, _LEAST_BAND_DOUBT = 0.4, 0.004  # the square holds few bands, and their depth rests on the tone curve
_SPOT_SIGMAS = 5  # fewer finds fainter spots, and takes grain for some
_MODEL_MM, _MODEL_PER_CM2 = 36, 30  # the side of a simulated sheet, and its spots: enough to count, and few that touch
_LEAST_SEEN = 0.08  # of those spots; a scan that shows fewer says too little of the rest
_SPOT_DOUBT = 0.3  # of the share that is seen, which rests on the fitted blur and noise


class Blemishes(NamedTuple):
    """In the units of a profile's keys. None is for what the scan cannot show."""

    banding: Estimate | None
    specks_per_cm2: Estimate | None
    voids_per_cm2: Estimate | None


def measure_blemishes(pixels: np.ndarray, survey: Survey, profile: Profile) -> Blemishes:
    """`profile` has the devices' blur, noise and tone curve."""
    chart = survey.chart
    middle, corners = chart.square.mean(), chart.square
    solid = middle + (corners - middle) * (1 - 2 * _CLEAR_MM / SQUARE_MM)
    bare = [(middle + TILE_MM * _CORNERS, middle + (corners - middle) * (1 + 2 * _CLEAR_MM / SQUARE_MM))]
    for dots in CELL_DOTS:
        centre, side = chart.pattern_centre(dots), chart.pattern(dots).box.width * chart.dot_mm + 2 * _CLEAR_MM
        if side < 0.8 * TILE_MM:
            bare.append((centre + TILE_MM * _CORNERS, centre + side * _CORNERS))
    specks = _spots([_area(pixels, survey, *outlines) for outlines in bare], profile, on_paper=True)
    voids = _spots([_area(pixels, survey, solid)], profile, on_paper=False)
    return Blemishes(_banding(pixels, survey, profile), specks, voids)


def _banding(pixels: np.ndarray, survey: Survey, profile: Profile) -> Estimate | None:
    """Bands across the page or down it, whichever are deeper."""
    scanner, reach = profile.scanner, (0.45 * SQUARE_MM - _CLEAR_MM) * (1 + 1j)
    grey = sample(pixels, survey.to_scan(survey.chart.square.mean() + lattice(-reach, reach, _BAND_STEP_MM)))
    if np.median(grey) < 1:
        return None
    variances = []
    for rows in (grey, grey.T):
        halves = np.array([half.mean(axis=1) for half in np.array_split(rows, 2, axis=1)], float)
        halves = cv2.GaussianBlur(halves, (0, 1), _FINEST_BAND_MM / _BAND_STEP_MM / 2)
        light = np.maximum((halves - scanner.black_level) / (scanner.paper_level - scanner.black_level), 0)
        light = light.T**scanner.gamma / (1 - scanner.shading / 2)
        slope = np.vander(np.linspace(-1, 1, len(light)), 2)  # uneven light is no band
        light -= slope @ np.linalg.lstsq(slope, light)[0]
        variances.append(float(np.mean(light[:, 0] * light[:, 1])))  # a band crosses both halves, and noise does not
    depth = _BAND_SIGMAS * math.sqrt(max(*variances, 0)) / (1 - profile.printer.ink_reflectance)
    return Estimate(depth, math.hypot(_BAND_DOUBT * depth, _LEAST_BAND_DOUBT))


def _area(pixels: np.ndarray, survey: Survey, outline: np.ndarray, *holes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The part of the scan round an outline on the chart, and a mask of what lies inside it."""
    crop, positions = crop_around(pixels, survey.to_scan(outline))
    shapes = [as_pairs(survey.to_scan(one) - positions[0, 0]).round().astype(np.int32) for one in (outline, *holes)]
    return crop, cv2.fillPoly(np.zeros(crop.shape, np.uint8), shapes, (1,)) > 0


def _spots(areas: list[tuple[np.ndarray, np.ndarray]], profile: Profile, *, on_paper: bool) -> Estimate | None:
    """Small spots hide in the blur and the noise. A simulated sheet with known spots says what share of them shows."""
    dpi = profile.scanner.dpi
    sigma = total_blur_um(profile) * dpi / UM_PER_INCH
    depths = [(_depth(crop, sigma, on_paper), inside) for crop, inside in areas]
    low, high = np.quantile(np.concatenate([depth[inside][::5] for depth, inside in depths]), [0.691, 0.933])
    clean, spotted = (_depth(_model_scan(profile, count, on_paper), sigma, on_paper) for count in (0, _MODEL_PER_CM2))
    # Those quantiles lie ½ σ and 1½ σ out. Clipping and JPEG give noise a longer tail, which the clean sheet shows.
    threshold = max(low + (_SPOT_SIGMAS - 0.5) * (high - low), 1.05 * clean.max(), 0.5)
    modelled = spotted[_peaks(spotted, threshold, sigma)]
    cm2_a_pixel = (2.54 / dpi) ** 2
    seen = min(len(modelled) / (_MODEL_PER_CM2 * spotted.size * cm2_a_pixel), 1)
    if seen < _LEAST_SEEN:
        return None
    found = np.concatenate([depth[_peaks(depth, threshold, sigma) & inside] for depth, inside in depths])
    weights = np.where(found > np.quantile(modelled, 0.98), 1, 1 / seen)  # no spot that large goes unseen
    cm2 = sum(int(inside.sum()) for _, inside in areas) * cm2_a_pixel
    count, chance = float(weights.sum()), 2 * math.sqrt(np.sum(weights**2) + seen**-2)
    return Estimate(count / cm2, math.hypot(chance, _SPOT_DOUBT * count) / cm2)


def _model_scan(profile: Profile, per_cm2: float, on_paper: bool) -> np.ndarray:
    flat = Profile(printer=profile.printer, geometry=Geometry(), scanner=profile.scanner)
    flat = vary(flat, printer={"specks_per_cm2" if on_paper else "voids_per_cm2": per_cm2})
    side, rim = round(_MODEL_MM / 25.4 * flat.printer.dpi), round(_CLEAR_MM / 25.4 * flat.scanner.dpi)
    return trip(np.full((side, side), 255 * on_paper, np.uint8), flat.printer.dpi, flat, 0)[rim:-rim, rim:-rim]


def _depth(grey: np.ndarray, sigma: float, on_paper: bool) -> np.ndarray:
    """How far a spot as wide as the blur stands out from its surroundings, at each pixel."""
    near, far = (cv2.GaussianBlur(grey.astype(np.float32), (0, 0), times * sigma) for times in (1, 4))
    return far - near if on_paper else near - far


def _peaks(depth: np.ndarray, threshold: float, sigma: float) -> np.ndarray:
    side = 2 * math.ceil(2 * sigma) + 1
    return (depth > threshold) & (depth >= cv2.dilate(depth, np.ones((side, side), np.uint8)))
