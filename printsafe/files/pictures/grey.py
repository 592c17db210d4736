"""Samples of any depth and orientation to upright 8-bit grey, without large temporary arrays."""

from collections.abc import Iterator

import numpy as np

from printsafe.files.pictures.decoding import Raster

_BAND_PIXELS = 1 << 20


def bands(shape: tuple[int, ...]) -> Iterator[slice]:
    """Runs of rows that are small enough to copy freely."""
    step = max(1, _BAND_PIXELS // shape[1])
    return (slice(top, min(top + step, shape[0])) for top in range(0, shape[0], step))


def luma(rgb: np.ndarray) -> np.ndarray:
    """Grey by the weights of ITU-R BT.601, on the scale of the input."""
    red, green, blue = (rgb[..., channel].astype(np.uint32) for channel in range(3))
    return (red * 19595 + green * 38470 + blue * 7471 + 32768) >> 16


def white_level(samples: np.ndarray) -> float:
    """The value that stands for white. Sensors of 10 or 12 bits are often saved, unscaled, in 16."""
    brightest = float(samples.max())
    levels = (1, 255, 65535) if samples.dtype.kind == "f" else (255, 1023, 4095, 65535)
    # Resampled floating-point pictures overshoot their white a little.
    allowance = 1.5 if samples.dtype.kind == "f" else 1
    return next((level for level in levels if brightest <= level * allowance), brightest)


def to_eight_bits(samples: np.ndarray, white: float) -> np.ndarray:
    if samples.dtype == np.uint8 and white == 255:
        return samples
    pixels = np.empty(samples.shape, np.uint8)
    for rows in bands(samples.shape):
        pixels[rows] = np.clip(samples[rows] * np.float32(255 / white) + 0.5, 0, 255)
    return pixels


def upright(raster: Raster, orientation: object) -> Raster:
    """Apply an EXIF orientation, 1 to 8. Any other value is ignored."""
    pixels, dpi = raster.pixels, raster.dpi
    if orientation in (5, 6, 7, 8):
        pixels, dpi = pixels.swapaxes(0, 1), dpi and (dpi[1], dpi[0])
    if orientation in (2, 3, 6, 7):
        pixels = pixels[:, ::-1]
    if orientation in (3, 4, 7, 8):
        pixels = pixels[::-1]
    return raster._replace(pixels=np.ascontiguousarray(pixels), dpi=dpi)
