"""Ink spread, blur, tone curve, sharpening and noise: the values that best redraw the scan from the known dots.

Spread and gamma both move an edge, and sharpening hides blur, so none of them can be read off alone. They separate
because spread acts before the blur, gamma after it, and sharpening last.
"""

import math
from copy import deepcopy
from typing import NamedTuple

import cv2
import numpy as np

from printsafe.channel.ink import samples_needed
from printsafe.channel.sensor import digitise, through_jpeg
from printsafe.characterise.edges import Edge
from printsafe.characterise.mapping import rms
from printsafe.characterise.solver import Unknown, Values, solve
from printsafe.characterise.survey import Survey
from printsafe.characterise.tones import Tones
from printsafe.characterise.window import Window

_PLAIN = {
    "spread_um": Unknown(-150, 400, 0.5),
    "blur_um": Unknown(12, 500, 0.5),
    "gamma": Unknown(0.5, 4, 0.01),
    "paper_level": Unknown(64, 1000, 0.5),
    "black_level": Unknown(-1000, 63, 0.5),
    "ink_reflectance": Unknown(0.002, 0.9, 0.001),
    "flare": Unknown(0, 0.5, 0.003),
}
_LIKELY_BLACK = Unknown(-30, 63, 0.5)  # unless the scanner has stretched its tones so far that it clips blacks
_SHARPENING = {"sharpen": Unknown(0, 6, 0.01), "sharpen_px": Unknown(0.6, 8, 0.02)}
_APART = {name: _PLAIN[name] for name in ("spread_um", "blur_um")}
_NOISE = {"noise": Unknown(0.05, 100, 0.3), "ragged_um": Unknown(0.05, 100, 0.5)}

# Where the scan cannot tell, a value stays near what is usual: its mean and spread.
_USUAL = {
    "black_level": (0, 40),
    "ink_reflectance": (0.05, 0.05),
    "gamma": (1.8, 1.0),
    "sharpen": (0, 1.0),
    "flare": (0, 0.05),
}
_INDEPENDENT_PIXELS = 3000  # what the windows are worth, since no real device follows the model exactly
_LEAST_SHARPEN = 0.1
_SHARPENING_GAIN = 0.999  # of the rms miss; a smaller gain does not show that there is sharpening
_SETTLED_UM = 0.1
_FINEST_CELL_MM = 0.15


class Response(NamedTuple):
    """`values` has the keys of `_PLAIN`, `_SHARPENING` and `_NOISE`, and `parts` those of `_APART` by window.

    `blur_um` is the total, and `paper_level` is in the mean light.
    """

    values: Values
    parts: dict[str, list[float]]


def fit_response(pixels: np.ndarray, survey: Survey, edge: Edge, tones: Tones) -> Response:
    jpeg_quality, unknowns = tones.jpeg_quality, _PLAIN
    blur_um = max(edge.sigma_um, _PLAIN["blur_um"].least)
    windows = _windows(pixels, survey, min(3, samples_needed(survey.chart.printer_dpi, blur_um)))
    gamma = _USUAL["gamma"][0]
    values = {
        "spread_um": 20.0, "blur_um": blur_um, "gamma": gamma, "paper_level": max(edge.paper, 64), "black_level": 0.0,
        "ink_reflectance": max((edge.ink / max(edge.paper, 1)) ** gamma, 0.01), "sharpen": 0.0, "sharpen_px": 1.5,
        "flare": 0.0,
    }  # fmt: skip
    values = _settle(windows, values, unknowns, times=5)
    plain = _refit(windows, values, unknowns, rounds=8)
    sharp = {**plain, "sharpen": 0.4, "flare": 0.0, "blur_um": 1.1 * plain["blur_um"]}
    sharp = _refit(windows, sharp, unknowns | _SHARPENING, rounds=10)
    is_sharpened = sharp["sharpen"] > _LEAST_SHARPEN and (
        rms(_misses(windows, sharp)) < _SHARPENING_GAIN * rms(_misses(windows, plain))
    )
    unknowns = unknowns | _SHARPENING if is_sharpened else unknowns
    values = _settle(windows, sharp if is_sharpened else plain, unknowns, times=12)
    alone = [_refit([window], values, _APART, rounds=1) for window in windows]
    values = _unbiased(windows, {**values, **_fit_noise(windows, values, jpeg_quality)}, unknowns, jpeg_quality)
    if values["black_level"] < _LIKELY_BLACK.least and not tones.clips_blacks:
        # Black has run off with gamma, to mimic light that spreads in paper. That keeps the ink spread true, so the
        # spread is held while the rest is fitted again with a black that a scanner could have.
        rest = {name: one for name, one in unknowns.items() if name != "spread_um"} | {"black_level": _LIKELY_BLACK}
        values = _refit(windows, values | {"black_level": _LIKELY_BLACK.least, "gamma": gamma}, rest, rounds=10)
        values |= _fit_noise(windows, values, jpeg_quality)
    return Response(values, {name: [one[name] for one in alone] for name in _APART})


def _settle(windows: list[Window], values: Values, unknowns: dict[str, Unknown], *, times: int) -> Values:
    """Refine the windows' alignment and lighting, and the values, in turn: `times` at most."""
    for done in range(times):
        _adjust(windows, values)
        before, values = values, _refit(windows, values, unknowns, rounds=2)
        if done > 2 and abs(values["spread_um"] - before["spread_um"]) < _SETTLED_UM:
            break
    return values


def _unbiased(windows: list[Window], values: Values, unknowns: dict[str, Unknown], jpeg_quality: int) -> Values:
    """Noise that passes through gamma and clipping shifts the fit. Measure that on a made-up scan, and take it off."""
    copies = deepcopy(windows)
    for copy in copies:
        copy.seen = _made_up(copy, values, jpeg_quality).astype(np.float32)
    again = _settle(copies, values, unknowns, times=6)
    mended = {name: np.clip(2 * values[name] - again[name], least, most) for name, (least, most, _) in unknowns.items()}
    return {**values, **{name: float(value) for name, value in mended.items()}}


def _made_up(window: Window, values: Values, jpeg_quality: int) -> np.ndarray:
    scan = digitise(window.predict(values, ragged_um=values["ragged_um"], noise=values["noise"]))
    return through_jpeg(scan, jpeg_quality) if jpeg_quality else scan


def _windows(pixels: np.ndarray, survey: Survey, samples: int) -> list[Window]:
    """Corners of the finest patterns that were read, which show most, and of the coarsest, which anchors the levels."""
    seen = survey.sightings
    good = [one for one in seen if one.is_tracked and one.pattern.header.cell_mm > _FINEST_CELL_MM] or seen[-1:]
    chosen = good[0], good[0], good[min(1, len(good) - 1)], good[-1]
    return [Window(pixels, one, corner, survey.chart.printer_dpi, samples) for corner, one in enumerate(chosen)]


def _adjust(windows: list[Window], values: Values) -> None:
    for window in windows:
        window.level(values)
        window.follow_bands(values)
        window.line_up(values)
        window.line_up(values)
    gain, density = np.mean([(one.gain[one.used].mean(), one.density[one.used].mean()) for one in windows], axis=0)
    for window in windows:
        window.gain /= gain
        window.density /= density


def _misses(windows: list[Window], values: Values) -> np.ndarray:
    return np.concatenate([(np.clip(one.predict(values), 0, 255) - one.seen)[one.used] for one in windows])


def _refit(windows: list[Window], values: Values, unknowns: dict[str, Unknown], *, rounds: int) -> Values:
    first = _misses(windows, values)
    # Dust, voids and stray toner are in no model, so pixels that are far out count for less.
    weights = 1 / np.sqrt(1 + (first / (4 * rms(first) + 1e-3)) ** 2)
    weights *= math.sqrt(_INDEPENDENT_PIXELS / first.size) / max(rms(first), 0.5)

    def residuals(trial: Values) -> np.ndarray:
        unusual = [(trial[name] - mean) / spread for name, (mean, spread) in _USUAL.items()]
        return np.concatenate([_misses(windows, trial) * weights, np.array(unusual, np.float32)])

    return solve(residuals, values, unknowns, rounds=rounds)


def _fit_noise(windows: list[Window], values: Values, jpeg_quality: int) -> Values:
    """The noise and raggedness that leave as much unexplained as the scan does, on edges and away from them."""
    expected = [window.predict(values) for window in windows]
    steepness = [cv2.morphologyEx(image, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8)) for image in expected]
    steep = np.concatenate([image[window.used] for image, window in zip(steepness, windows, strict=True)])
    flat, on_edge = steep <= np.quantile(steep, 0.12), steep >= np.median(steep)

    def unexplained(scans: list[np.ndarray]) -> np.ndarray:
        misses = [scan - np.clip(image, 0, 255) for scan, image in zip(scans, expected, strict=True)]
        whole = np.concatenate([miss[one.used] for miss, one in zip(misses, windows, strict=True)])
        fine = np.concatenate([cv2.Laplacian(m, -1)[one.used] for m, one in zip(misses, windows, strict=True)])
        return np.log([np.abs(part).mean() + 0.1 for part in (fine[flat], whole[on_edge])])

    def residuals(trial: Values) -> np.ndarray:
        return unexplained([_made_up(window, {**values, **trial}, jpeg_quality) for window in windows]) - target

    target = unexplained([window.seen for window in windows])
    return solve(residuals, {"noise": 3.0, "ragged_um": 10.0}, _NOISE, rounds=6)
