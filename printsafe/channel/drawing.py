"""What every kind of wear needs to draw itself onto an 8-bit scan."""

from collections.abc import Iterable

import cv2
import numpy as np

from printsafe.frame.layout import Box

_PAPER_MM = 14  # a square this wide nearly always holds some bare paper


def aim(scan: np.ndarray, box: Box | None) -> tuple[complex, complex]:
    """The middle and the size of a box, or of the scan, in pixels."""
    x, y, width, height = box or Box(0, 0, scan.shape[1], scan.shape[0])
    return complex(x + width / 2, y + height / 2), complex(width, height)


def scatter(rng: np.random.Generator, size: complex, reach: float) -> complex:
    """A random step of up to `reach` times the width and the height in `size`, either way."""
    return complex(*rng.uniform(-reach, reach, 2) * [size.real, size.imag])


def millimetres(scan: np.ndarray, dpi: float, origin: complex) -> tuple[np.ndarray, np.ndarray]:
    """A row of x and a column of y, measured from a pixel."""
    x, y = np.arange(scan.shape[1]) - origin.real, np.arange(scan.shape[0])[:, None] - origin.imag
    return (x * 25.4 / dpi).astype(np.float32), (y * 25.4 / dpi).astype(np.float32)


def grain(rng: np.random.Generator, scan: np.ndarray, dpi: float, size_mm: float) -> np.ndarray:
    """Noise of about unit rms over the scan, in blobs `size_mm` wide."""
    coarse = rng.standard_normal([max(2, round(side * 25.4 / dpi / size_mm)) for side in scan.shape[:2]], np.float32)
    return cv2.resize(coarse, (scan.shape[1], scan.shape[0]), interpolation=cv2.INTER_CUBIC)


def stroke(scan: np.ndarray, dpi: float, lines: Iterable[np.ndarray], width_mm: float) -> np.ndarray:
    """A mask of lines, each given as complex points in pixels."""
    mask = np.zeros(scan.shape[:2], np.uint8)
    points = [np.rint(np.stack([line.real, line.imag], axis=1) * 16).astype(np.int32) for line in lines]
    cv2.polylines(mask, points, False, (255,), max(1, round(width_mm * dpi / 25.4)), cv2.LINE_8, shift=4)
    return soft(mask, dpi)


def soft(mask: np.ndarray, dpi: float) -> np.ndarray:
    """A drawn mask from 0 to 1, as blurred as a scanner would see it."""
    return cv2.GaussianBlur(mask.astype(np.float32) / 255, (0, 0), max(0.5, 0.04 * dpi / 25.4))


def shaded(scan: np.ndarray, factor: np.ndarray) -> np.ndarray:
    """The scan under a filter, which multiplies the light, and so, under any gamma, the grey level."""
    if scan.ndim != factor.ndim:
        scan, factor = np.atleast_3d(scan), np.atleast_3d(factor)
    return np.clip(scan * factor + 0.5, 0, 255).astype(np.uint8)


def bleached(scan: np.ndarray, dpi: float, share: np.ndarray) -> np.ndarray:
    """A grey scan with this share of the ink gone from each pixel."""
    step = max(1, round(dpi / 25.4 * 0.4))
    small = cv2.resize(scan, None, fx=1 / step, fy=1 / step, interpolation=cv2.INTER_AREA).astype(np.float32)
    side = round(_PAPER_MM / 0.4)
    paper = cv2.resize(cv2.blur(cv2.dilate(small, np.ones((side, side))), (side, side)), scan.shape[::-1])
    return scan + (paper - scan) * share
