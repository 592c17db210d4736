"""The geometry of one trip: which point of the page each pixel of the scan shows."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from printsafe.channel.noise import Waves, stream
from printsafe.channel.profile import Camera, Geometry, Profile
from printsafe.errors import InputError
from printsafe.limits import MAX_PIXELS

Mapping = Callable[[np.ndarray], np.ndarray]  # of points, as complex numbers x + iy

_WARP_WAVELENGTHS_MM = (45.0, 160.0)
_WOBBLE_WAVELENGTHS_MM = (9.0, 45.0)
_LEAST_WARP_SPAN_MM = 90.0  # a smaller sheet is taken as cut from one this wide, so it is not bent more sharply
_FOCAL_LENGTH = 0.75  # in sensor widths: a phone's main lens
_CAMERA_MARGIN_MM = 7.0
_DESK_PX = 60


@dataclass(frozen=True, eq=False)
class View:
    """`to_page` takes pixels, with (0, 0) the middle of the first, to millimetres from the page's top left corner."""

    shape: tuple[int, int]
    dpi: float
    to_page: Mapping

    def to_scan(self, page_mm: np.ndarray) -> np.ndarray:
        return _invert(self.to_page, page_mm, complex(self.shape[1], self.shape[0]) / 2)


def plan_view(dots: np.ndarray, printer_dpi: float, profile: Profile, seed: int) -> View:
    """The view that `trip` takes with the same arguments."""
    size = complex(dots.shape[1], dots.shape[0]) * 25.4 / printer_dpi
    rng = stream(seed, "view")
    turn = math.radians(profile.geometry.rotation_deg + profile.geometry.skew_deg * rng.uniform(-1, 1))
    bend = _bend(profile.geometry, size, rng)
    if profile.camera is None:
        view = _on_glass(size, profile, turn, bend)
    else:
        view = _photographed(size, _subject(dots, printer_dpi), profile, profile.camera, turn, bend, rng)
    if view.shape[0] * view.shape[1] > MAX_PIXELS or max(view.shape) > 32_000:
        raise InputError(f"a scan of {view.shape[1]:,} × {view.shape[0]:,} pixels is too large; use a lower dpi")
    return view


def _invert(mapping: Mapping, targets: np.ndarray, start: complex) -> np.ndarray:
    points = np.full(np.shape(targets), start)
    for _ in range(8):
        here = mapping(points)
        across, down, miss = mapping(points + 1) - here, mapping(points + 1j) - here, targets - here
        area = (across.conj() * down).imag  # zero only beyond a camera's horizon
        points += ((miss.conj() * down).imag + 1j * (across.conj() * miss).imag) / np.where(area, area, np.inf)
    return points


def _corners(size: complex) -> np.ndarray:
    return np.array([0, size.real, size, 1j * size.imag])


def _subject(dots: np.ndarray, printer_dpi: float) -> np.ndarray:
    """The corners, in mm, of what one would photograph: all the dense ink and most of the rest, but not a caption."""
    size = np.array(dots.shape[::-1]) * 25.4 / printer_dpi
    ink = 255 - cv2.resize(dots, np.maximum(1, size.astype(int)).tolist(), interpolation=cv2.INTER_AREA)
    if not ink.any():
        return _corners(complex(*size))
    dense = cv2.blur(ink, (5, 5)) > 0.35 * 255
    spans = []
    for axis in (0, 1):
        mass = np.cumsum(ink.sum(axis=axis, dtype=float))
        kept = [*np.searchsorted(mass, mass[-1] * np.array([0.03, 0.97])), *np.flatnonzero(dense.any(axis=axis))]
        spans.append(np.array([min(kept), max(kept) + 1]) * size[axis] / len(mass))
    start, stop = spans[0] + 1j * spans[1]
    return start + _corners(stop - start)


def _bend(geometry: Geometry, size: complex, rng: np.random.Generator) -> Mapping:
    """From the sheet as it lies to the page as it was drawn: scale, shear, warp and wobble."""
    warp_x, warp_y = (Waves.draw(rng, *_WARP_WAVELENGTHS_MM) for _ in range(2))
    wobble_x, wobble_y = (Waves.draw(rng, *_WOBBLE_WAVELENGTHS_MM, count=3) for _ in range(2))
    steps = (np.arange(32) + 0.5) / 32
    x, y = np.meshgrid(*(steps * max(side, _LEAST_WARP_SPAN_MM) for side in (size.real, size.imag)))
    basis = np.stack([np.ones(x.size), x.ravel(), y.ravel()], axis=1)
    drawn = (warp_x(x, y) + 1j * warp_y(x, y)).ravel()
    affine = np.linalg.lstsq(basis, drawn)[0]
    gain = geometry.warp_um / 1000 / np.sqrt(np.mean(np.abs(drawn - basis @ affine) ** 2))
    shear = math.radians(geometry.shear_deg)

    def bend(points: np.ndarray) -> np.ndarray:
        x = (points.real - points.imag * math.tan(shear)) / geometry.scale_x
        y = points.imag / math.cos(shear) / geometry.scale_y
        warp = warp_x(x, y) + 1j * warp_y(x, y) - affine[0] - affine[1] * x - affine[2] * y
        wobble = 0.6 * wobble_x.along(y) + 0.8j * wobble_y.along(y)
        return x + 1j * y + gain * warp + geometry.wobble_um / 1000 * wobble

    return bend


def _framed(to_page: Mapping, outline: np.ndarray, dpi: float) -> View:
    """The view of just the pixels that `outline` spans."""
    corner = complex(outline.real.min(), outline.imag.min()) + (0.5 + 0.5j)
    shape = max(1, round(np.ptp(outline.imag))), max(1, round(np.ptp(outline.real)))
    return View(shape, dpi, lambda pixels: to_page(pixels + corner))


def _on_glass(size: complex, profile: Profile, turn: float, bend: Mapping) -> View:
    step = np.exp(-1j * turn) * 25.4 / profile.scanner.dpi

    def to_page(pixels: np.ndarray) -> np.ndarray:
        return bend(pixels * step)

    return _framed(to_page, _invert(to_page, _corners(size), 0j), profile.scanner.dpi)


def _photographed(
    size: complex, ink: np.ndarray, profile: Profile, camera: Camera, turn: float, bend: Mapping,
    rng: np.random.Generator,
) -> View:  # fmt: skip
    long_side = math.sqrt(camera.megapixels * 1e6 * 4 / 3)
    focal, tilt = _FOCAL_LENGTH * long_side, math.radians(camera.tilt_deg)
    lean, curl_axis = np.exp(1j * rng.uniform(0, 2 * np.pi, 2))
    aim = complex(_invert(bend, ink.mean(), 0j))

    def to_page(pixels: np.ndarray, dpi: float) -> np.ndarray:
        distance = focal * 25.4 / dpi
        radius = np.minimum(np.abs(pixels) / (0.625 * long_side), 1.2)
        ray = pixels * (1 + camera.distortion * radius**2) / focal * np.exp(-1j * turn) / lean
        fall = np.maximum(math.cos(tilt) - ray.real * math.sin(tilt), 0.1)
        run = (math.sin(tilt) + ray.real * math.cos(tilt) + 1j * ray.imag) / fall
        rise = np.zeros(np.shape(pixels))
        for _ in range(5):  # where the ray meets the curled paper
            point = ((distance * math.cos(tilt) - rise) * run - distance * math.sin(tilt)) * lean
            rise = np.minimum(camera.curl_mm * ((point * curl_axis).real / 100) ** 2, distance / 4)
        return bend(point + aim)

    wanted = ink + _CAMERA_MARGIN_MM * np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])
    dpi = min(profile.scanner.dpi, long_side * 25.4 / abs(wanted[2] - wanted[0]) * 1.25)
    for _ in range(200):
        seen = _invert(lambda pixels: to_page(pixels, dpi), wanted, 0j)  # noqa: B023
        reach = np.abs(seen.real).max(), np.abs(seen.imag).max()
        half = np.array([0.5, 0.375] if reach[0] > reach[1] else [0.375, 0.5]) * long_side
        if (reach <= half).all():
            break
        dpi *= 0.98
    if abs(size) * dpi / 25.4 < long_side:  # a small sheet: leave out the far desk, as a cropped photo would
        seen = _invert(lambda pixels: to_page(pixels, dpi), _corners(size), 0j)
        half = np.minimum(half, np.array([np.abs(seen.real).max(), np.abs(seen.imag).max()]) + _DESK_PX)
    return _framed(lambda pixels: to_page(pixels, dpi), np.array([-1, 1]) * complex(*half), dpi)
