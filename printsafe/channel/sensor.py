"""The scanner or camera: from ink on paper to grey levels."""

import math

import cv2
import numpy as np

from printsafe.channel.ink import SOLID, Sheet
from printsafe.channel.noise import Waves, stream, white_noise
from printsafe.channel.profile import UM_PER_INCH, Profile, Scanner
from printsafe.channel.view import View

_GRID = 8  # pixels between the points at which smooth fields are worked out
_FLARE_MM = 0.2  # σ
_STRIP_PIXELS = 1 << 18
_RENDERING_VARIANCE = 1 / 12 + 1 / 6  # samples²: a sample's own width, and linear interpolation


def total_blur_um(profile: Profile, dpi: float | None = None) -> float:
    """σ of printer, optics and pixel together, before sharpening. `dpi` is what a camera got by stepping back."""
    optics = math.hypot(profile.scanner.blur_um, UM_PER_INCH / profile.scanner.dpi / math.sqrt(12))
    return math.hypot(profile.printer.blur_um, optics * profile.scanner.dpi / (dpi or profile.scanner.dpi))


def scan_sheet(sheet: Sheet, view: View, profile: Profile, seed: int) -> np.ndarray:
    """The 8-bit grey scan of a sheet."""
    scanner = profile.scanner
    darkness = blurred(sheet, total_blur_um(profile, view.dpi))
    darkness = cv2.addWeighted(darkness, 1 - profile.printer.ink_reflectance, darkness, 0, 0, dst=darkness)
    ys, xs = ((np.arange(-1, size // _GRID + 2) + 0.5) * _GRID - 0.5 for size in view.shape)
    pixels = xs + 1j * ys[:, None]
    source = view.to_page(pixels) * sheet.dpi / 25.4 - (0.5 + 0.5j)
    fields = [part.astype(np.float32) for part in (source.real, source.imag, _lighting(pixels, view, profile, seed))]
    rng = stream(seed, "sensor")
    height, width = view.shape
    scan = np.empty(view.shape, np.uint8)
    reach = bool(scanner.sharpen) * scanner.sharpen_px + bool(scanner.flare) * _FLARE_MM * view.dpi / 25.4
    halo = math.ceil(3 * reach / _GRID) * _GRID
    rows = max(8, _STRIP_PIXELS // width // _GRID) * _GRID
    for top in range(0, height, rows):
        start, stop = max(0, top - halo), min(height, top + rows + halo)
        x, y, lamp = (_enlarged(field, start, stop, width) for field in fields)
        dark = cv2.remap(darkness, x, y, cv2.INTER_LINEAR, borderValue=(SOLID * (1 - scanner.background),))
        light = with_flare(np.clip(SOLID - dark, 1, None) * lamp, scanner.flare, view.dpi)
        scan[top : top + rows] = digitise(develop(light, scanner, rng))[top - start :][:rows]
    return through_jpeg(scan, scanner.jpeg_quality) if scanner.jpeg_quality else scan


def blurred(sheet: Sheet, blur_um: float) -> np.ndarray:
    """The ink, blurred so that linear interpolation of it shows a σ of `blur_um`."""
    variance = (blur_um * sheet.dpi / UM_PER_INCH) ** 2 - _RENDERING_VARIANCE
    if variance > 1 / 3:
        return cv2.GaussianBlur(sheet.ink, (0, 0), math.sqrt(variance))
    side = max(variance, 0) / 2  # a sampled Gaussian this narrow would fall short of its variance
    taps = np.array([side, 1 - 2 * side, side], np.float32)
    return cv2.sepFilter2D(sheet.ink, -1, taps, taps)


def _enlarged(field: np.ndarray, start: int, stop: int, width: int) -> np.ndarray:
    """Rows `start` to `stop` of a field known on the coarse grid, at every pixel."""
    full = cv2.resize(field[start // _GRID : stop // _GRID + 3], None, fx=_GRID, fy=_GRID)
    return full[_GRID : _GRID + stop - start, _GRID : _GRID + width]


def _lighting(pixels: np.ndarray, view: View, profile: Profile, seed: int) -> np.ndarray:
    """The light on each point, per unit of `SOLID`."""
    rng = stream(seed, "lighting")
    mm = (pixels - pixels.mean()) * 25.4 / view.dpi
    uneven = Waves.draw(rng, 120, 500, count=3)(mm.real, mm.imag)
    light = 1 - profile.scanner.shading * np.clip(0.5 + uneven / 3, 0, 1)
    if profile.camera is not None:
        past_edge = (mm * np.exp(2j * np.pi * rng.random())).real - rng.uniform(0, 0.3) * np.abs(mm).max()
        light = light * (1 - profile.camera.shadow * (1 + np.tanh(past_edge / 4)) / 2)  # a penumbra of some 10 mm
    return light / SOLID


def with_flare(light: np.ndarray, flare: float, dpi: float) -> np.ndarray:
    """The light once a share of it has been scattered far beyond the blur."""
    if not flare:
        return light
    return cv2.addWeighted(light, 1 - flare, cv2.GaussianBlur(light, (0, 0), _FLARE_MM * dpi / 25.4), flare, 0)


def develop(light: np.ndarray, scanner: Scanner, rng: np.random.Generator | None) -> np.ndarray:
    """Grey levels before clipping, from light where bare paper is 1. With no `rng` there is no noise."""
    grey = cv2.pow(light, 1 / scanner.gamma)
    # Shot noise grows as the root of the light, so after the gamma curve it is nearly even.
    noise = white_noise(rng, grey.shape, scanner.noise) if rng and scanner.noise else np.zeros_like(grey)
    grey = cv2.addWeighted(grey, scanner.paper_level - scanner.black_level, noise, 1, scanner.black_level)
    if scanner.sharpen:
        soft = cv2.GaussianBlur(grey, (0, 0), scanner.sharpen_px)
        grey = cv2.addWeighted(grey, 1 + scanner.sharpen, soft, -scanner.sharpen, 0)
    return grey


def digitise(grey: np.ndarray) -> np.ndarray:
    return cv2.convertScaleAbs(np.maximum(grey, 0, out=grey))


def through_jpeg(scan: np.ndarray, quality: int) -> np.ndarray:
    """A grey or RGB scan, saved and opened again."""
    channels = np.s_[...] if scan.ndim == 2 else np.s_[..., ::-1]  # OpenCV has blue first
    packed = cv2.imencode(".jpg", scan[channels], [cv2.IMWRITE_JPEG_QUALITY, quality])[1]
    return np.ascontiguousarray(np.asarray(cv2.imdecode(packed, cv2.IMREAD_UNCHANGED))[channels])
