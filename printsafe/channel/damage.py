"""Wear and abuse, drawn onto an 8-bit grey scan. Each returns a new array, and aims at `box` (default: all of it)."""

import math

import cv2
import numpy as np

from printsafe.channel.noise import Waves, stream
from printsafe.frame.layout import Box

_PEN_LIGHT = 0.25  # the share of a grey level that a ballpoint's line leaves
_DUST_RADII_MM = (0.03, 0.15)


def pen_strokes(
    scan: np.ndarray, dpi: float, seed: int, *, count: int = 1, width_mm: float = 0.5, box: Box | None = None
) -> np.ndarray:
    """Wavering ballpoint lines, each about as long as the box is wide."""
    rng, (middle, size) = stream(seed, "pen"), _aim(scan, box)
    mask = np.zeros(scan.shape, np.uint8)
    along = np.linspace(-0.5, 0.5, 200)
    for _ in range(count):
        line = (along + 0.04j * Waves.draw(rng, 0.3, 1.5, count=3).along(along)) * np.exp(1j * rng.uniform(0, np.pi))
        line += complex(*rng.uniform(-0.25, 0.25, 2))
        points = np.stack([middle.real + line.real * size.real, middle.imag + line.imag * size.imag], axis=1)
        thickness = max(1, round(width_mm * dpi / 25.4))
        cv2.polylines(mask, [np.rint(points * 16).astype(np.int32)], False, (255,), thickness, cv2.LINE_AA, shift=4)
    return _shaded(scan, 1 - (1 - _PEN_LIGHT) * _soft(mask, dpi))


def stain(
    scan: np.ndarray, dpi: float, seed: int, *, diameter_mm: float = 15, depth: float = 0.35, box: Box | None = None
) -> np.ndarray:
    """A dried drop that takes `depth` of the grey level, and more at its rim."""
    rng, (middle, size) = stream(seed, "stain"), _aim(scan, box)
    x, y = _millimetres(scan, dpi, middle + complex(*rng.uniform(-0.2, 0.2, 2) * [size.real, size.imag]))
    radius = max(diameter_mm / 2, 1e-3)
    inside = radius * (1 + 0.08 * Waves.draw(rng, radius, 3 * radius, count=4)(x, y)) - np.hypot(x, y)
    rim = np.exp(-np.maximum(inside, 0) / 0.4)
    return _shaded(scan, (1 - depth) ** (np.clip(inside / 0.15, 0, 1) * (1 + rim)))


def fold(
    scan: np.ndarray, dpi: float, seed: int, *, pull_mm: float = 0.15, count: int = 1, box: Box | None = None
) -> np.ndarray:
    """Flattened creases. Each draws its two sides `pull_mm` together, shades one slope, and cracks the toner."""
    rng, (middle, size) = stream(seed, "fold"), _aim(scan, box)
    paper = np.percentile(scan[::4, ::4], 98)
    for number in range(count):
        normal = complex(np.exp(1j * (number * np.pi / 2 + np.pi / 2 + rng.uniform(-0.06, 0.06))))
        through = middle + complex(*rng.uniform(-0.3, 0.3, 2) * [size.real, size.imag])
        x, y = _millimetres(scan, dpi, through)
        across = x * normal.real + y * normal.imag
        slope = np.tanh(across / 1.5)
        pull = slope * (pull_mm / 2 * dpi / 25.4)
        columns, rows = (np.arange(side, dtype=np.float32) for side in scan.shape[::-1])
        source = columns + pull * normal.real, rows[:, None] + pull * normal.imag
        bent = cv2.remap(scan, *source, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE).astype(np.float32)
        depth = 1 - math.exp(-pull_mm / 0.3)
        flaking = np.clip(0.5 + Waves.draw(rng, 0.5, 5).along(x * normal.imag - y * normal.real) / 2, 0, 1)
        bent += (paper - bent) * (depth * flaking * np.exp(-np.minimum((across / 0.08) ** 2, 30)))
        scan = _shaded(bent, 1 - depth * (1 - slope**2) * (0.3 + 0.2 * np.tanh(across / 0.1)))
    return scan.copy()


def dust(scan: np.ndarray, dpi: float, seed: int, *, per_cm2: float = 2.0) -> np.ndarray:
    """Dark and pale grains on the glass, one in ten of them a short fibre."""
    rng = stream(seed, "dust")
    dark, pale = np.zeros((2, *scan.shape), np.uint8)
    sixteenths = 16 * dpi / 25.4  # of a pixel, in a millimetre
    for _ in range(rng.poisson(per_cm2 * scan.size * (2.54 / dpi) ** 2)):
        centre = int(rng.integers(16 * scan.shape[1])), int(rng.integers(16 * scan.shape[0]))
        axes_mm = (rng.uniform(0.3, 0.8), 0.015) if rng.random() < 0.1 else rng.uniform(*_DUST_RADII_MM, 2)
        axes = [round(axis * sixteenths) for axis in axes_mm]
        mask = dark if rng.random() < 0.6 else pale
        cv2.ellipse(mask, centre, axes, rng.uniform(0, 180), 0, 360, (255,), cv2.FILLED, cv2.LINE_8, 4)
    lightened = scan + (np.float32(np.percentile(scan[::4, ::4], 98)) - scan) * 0.8 * _soft(pale, dpi)
    return _shaded(lightened, 1 - 0.8 * _soft(dark, dpi))


def lost_corner(
    scan: np.ndarray, dpi: float, seed: int, *, size_mm: float = 10, level: int = 240, box: Box | None = None
) -> np.ndarray:
    """One corner torn off, `size_mm` along each side of the box. The lid shows in its place, at grey `level`."""
    rng, (middle, size) = stream(seed, "corner"), _aim(scan, box)
    right, down = (int(sign) for sign in rng.choice([-1, 1], 2))
    x, y = _millimetres(scan, dpi, middle + complex(right * size.real, down * size.imag) / 2)
    past_tear = size_mm + right * x + down * y + 0.25 * Waves.draw(rng, 0.7, 12).along(right * x - down * y)
    return np.where(past_tear > 0, np.uint8(level), scan)


def tinted_paper(scan: np.ndarray, dpi: float, seed: int, *, depth: float = 0.3) -> np.ndarray:
    """Coloured or recycled stock, which takes `depth` of the grey level and is mottled in proportion."""
    flocs = [max(2, round(side * 25.4 / dpi / 0.6)) for side in scan.shape]
    coarse = stream(seed, "tint").standard_normal(flocs, np.float32)
    return _shaded(scan, 1 - depth * (1 + 0.06 * cv2.resize(coarse, scan.shape[::-1], interpolation=cv2.INTER_CUBIC)))


def _aim(scan: np.ndarray, box: Box | None) -> tuple[complex, complex]:
    x, y, width, height = box or Box(0, 0, scan.shape[1], scan.shape[0])
    return complex(x + width / 2, y + height / 2), complex(width, height)


def _millimetres(scan: np.ndarray, dpi: float, origin: complex) -> tuple[np.ndarray, np.ndarray]:
    """A row of x and a column of y, measured from a pixel."""
    x, y = np.arange(scan.shape[1]) - origin.real, np.arange(scan.shape[0])[:, None] - origin.imag
    return (x * 25.4 / dpi).astype(np.float32), (y * 25.4 / dpi).astype(np.float32)


def _soft(mask: np.ndarray, dpi: float) -> np.ndarray:
    """A drawn mask from 0 to 1, as blurred as a scanner would see it."""
    return cv2.GaussianBlur(mask.astype(np.float32) / 255, (0, 0), max(0.5, 0.04 * dpi / 25.4))


def _shaded(scan: np.ndarray, factor: np.ndarray) -> np.ndarray:
    # A filter multiplies the light, and so, under any gamma, the grey level.
    return np.clip(scan * factor + 0.5, 0, 255).astype(np.uint8)
