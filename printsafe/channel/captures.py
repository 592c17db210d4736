"""What a scanner, a lamp or an app adds to a picture of sound paper. Each returns a new array, and aims at `box`."""

import cv2
import numpy as np

from printsafe.channel.drawing import aim, millimetres, scatter, shaded
from printsafe.channel.noise import Waves, stream
from printsafe.channel.view import View
from printsafe.frame.layout import Box


def streaks(scan: np.ndarray, dpi: float, seed: int, *, width_mm: float = 0.3, box: Box | None = None) -> np.ndarray:
    """Dirt on a feeder's glass: one to three lines, dark or pale, down the whole picture."""
    rng, (middle, size) = stream(seed, "streaks"), aim(scan, box)
    scan = scan.copy()
    for _ in range(rng.integers(1, 4)):
        x, _ = millimetres(scan, dpi, middle + rng.uniform(-0.45, 0.45) * size.real)
        cover = np.clip((width_mm / 2 - np.abs(x)) / 0.08 + 0.5, 0, 1) * rng.uniform(0.7, 1)
        cover = cover.reshape(-1, *[1] * (scan.ndim - 2))
        scan[:] = scan + (np.float32(rng.choice([25, 250])) - scan) * cover
    return scan


def hard_shadow(scan: np.ndarray, dpi: float, seed: int, *, depth: float = 0.5, box: Box | None = None) -> np.ndarray:
    """The sharp shadow of a hand or a phone across the box, which takes `depth` of the grey level."""
    rng, (middle, size) = stream(seed, "shadow"), aim(scan, box)
    x, y = millimetres(scan, dpi, middle + scatter(rng, size, 0.3))
    place = (x + 1j * y) * complex(np.exp(2j * np.pi * rng.random()))
    past_edge = place.real + 2 * Waves.draw(rng, 25, 90, count=2).along(place.imag)
    return shaded(scan, 1 - depth * (1 + np.tanh(past_edge / rng.uniform(0.2, 1.2))) / 2)


def glare(scan: np.ndarray, dpi: float, seed: int, *, strength: float = 0.8, box: Box | None = None) -> np.ndarray:
    """A lamp's reflection 8 to 20 mm wide, whose middle adds `strength` times the light of bare paper."""
    rng, (middle, size) = stream(seed, "glare"), aim(scan, box)
    x, y = millimetres(scan, dpi, middle + scatter(rng, size, 0.3))
    wide, tall = rng.uniform(4, 10, 2).tolist()
    paper = float(np.percentile(scan[(box or Box(0, 0, scan.shape[1], len(scan))).slices], 95)) / 255
    added = strength * paper**2.2 * np.exp(-np.minimum((x / wide) ** 2 + (y / tall) ** 2, 30))
    light = (scan / np.float32(255)) ** 2.2 + added.reshape(*added.shape, *[1] * (scan.ndim - 2))
    return np.clip(255 * light ** (1 / 2.2), 0, 255).astype(np.uint8)


def despeckled(scan: np.ndarray, dpi: float, seed: int, *, speck_mm: float = 0.25) -> np.ndarray:
    """A scanner's black and white mode, which removes black specks up to `speck_mm` square, and at times white ones."""
    rng, scan = stream(seed, "despeckle"), grey(scan)
    cut, _ = cv2.threshold(scan, 0, 255, cv2.THRESH_OTSU)
    paper = scan > cut + rng.uniform(-8, 12)
    for colour in (False, True)[: rng.integers(1, 3)]:
        _, labels, stats, _ = cv2.connectedComponentsWithStats((paper == colour).view(np.uint8))
        paper[((stats[:, cv2.CC_STAT_AREA] <= (speck_mm * dpi / 25.4) ** 2)[labels]) & (labels > 0)] = not colour
    return paper * np.uint8(255)


def app_filter(scan: np.ndarray, dpi: float, seed: int, *, window_mm: float = 8) -> np.ndarray:
    """A scanning app's document look: each pixel against those within `window_mm`, cut hard or nearly so."""
    rng, levels = stream(seed, "app"), grey(scan).astype(np.float32)
    ratio = levels / (cv2.blur(levels, (round(window_mm * dpi / 25.4) | 1,) * 2) + 1)
    return np.clip(128 + (ratio - rng.uniform(0.82, 0.94)) * rng.choice([500, 1200, 1e5]), 0, 255).astype(np.uint8)


def on_background(scan: np.ndarray, view: View, sheet_mm: complex, scene: np.ndarray) -> np.ndarray:
    """The grey photo with `scene` in place of the plain desk round the sheet."""
    step = 8
    ys, xs = ((np.arange(-(-side // step)) + 0.5) * step - 0.5 for side in scan.shape)
    points = view.to_page(xs + 1j * ys[:, None]) - sheet_mm / 2
    outside = np.maximum(np.abs(points.real) - sheet_mm.real / 2, np.abs(points.imag) - sheet_mm.imag / 2)
    outside = cv2.resize(outside.astype(np.float32), None, fx=step, fy=step)[: len(scan), : scan.shape[1]]
    zoom = max(1, *np.divide(scan.shape, scene.shape))
    scene = cv2.resize(scene, [int(np.ceil(side * zoom)) for side in scene.shape[::-1]])
    top, left = np.subtract(scene.shape, scan.shape) // 2
    return np.where(outside > 0, scene[top : top + len(scan), left : left + scan.shape[1]], scan)


def grey(scan: np.ndarray) -> np.ndarray:
    return scan if scan.ndim == 2 else cv2.cvtColor(scan, cv2.COLOR_RGB2GRAY)
