"""The printer: from dots to ink on paper."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from printsafe.channel.noise import Waves, stream, white_noise
from printsafe.channel.profile import UM_PER_INCH, Printer

SOLID = 4096  # the value of a fully inked sample
_STRIP_SAMPLES = 1 << 18  # small enough to stay in the cache
_RAGGED_LENGTH_UM = 42.0
_SPECK_RADII_UM = (10.0, 30.0)
_BAND_PERIODS_MM = (1.5, 12.0)
_CROSS = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))


@dataclass(frozen=True, eq=False)
class Sheet:
    """Printed paper: `ink` is int16, from 0 for none to `SOLID`, at `dpi` samples an inch."""

    ink: np.ndarray
    dpi: float


def screen(page: np.ndarray) -> np.ndarray:
    """A grey page as a printer's driver sends it: a 45° clustered-dot screen, which leaves 0 and 255 alone."""
    wave = np.cos((np.arange(8) + 0.3) * np.pi / 4)
    ranks = np.argsort(np.argsort(np.outer(wave, wave), axis=None, kind="stable")).reshape(8, 8)
    thresholds = np.tile((4 * ranks + 1).astype(np.uint8), [-(-side // 8) for side in page.shape])
    return cv2.compare(page, thresholds[: page.shape[0], : page.shape[1]], cv2.CMP_GT)


def samples_needed(printer_dpi: float, blur_um: float) -> int:
    """How many samples a dot keep the sampling grid from showing through this much blur."""
    return min(4, math.ceil(0.8 * UM_PER_INCH / printer_dpi / blur_um))


def spread_ink(inked: np.ndarray, reach: float) -> np.ndarray:
    """The share of each sample that is covered once every edge of a mask moves out by `reach` samples."""
    if reach < 0:
        return 1 - spread_ink(~inked, -reach)
    whole, part = int(reach), np.float32(reach % 1)
    cover = cv2.dilate(inked.view(np.uint8), np.ones((2 * whole + 1,) * 2, np.uint8)).astype(np.float32)
    for view in (cover, cover.T):
        step = np.diff(view, axis=0)
        step *= part
        gain = np.maximum(step, 0)
        view[:-1] += gain
        gain -= step
        view[1:] += gain
        np.minimum(view, 1, out=view)
    return cover


def lay_ink(dots: np.ndarray, printer_dpi: float, printer: Printer, seed: int, *, samples: int = 1) -> Sheet:
    """Print `dots` (0 for ink), at `samples` samples a dot. The printer's blur is left for the scan to apply."""
    rng = stream(seed, "ink")
    inked = dots < 128
    if samples > 1:
        inked = inked.repeat(samples, 0).repeat(samples, 1)
    sample_um = UM_PER_INCH / printer_dpi / samples
    reach = printer.spread_um / 2 / sample_um
    height, width = inked.shape
    bands = Waves.draw(rng, *_BAND_PERIODS_MM).along(np.arange(height) * sample_um / 1000)
    density = (SOLID * (1 - printer.banding * np.clip(0.5 + bands / 4, 0, 1))).astype(np.float32)
    ink = np.zeros(inked.shape, np.int16)
    halo, rows = math.ceil(abs(reach)) + 1, max(32, _STRIP_SAMPLES // width)
    for top in range(0, height, rows):
        start = max(0, top - halo)
        strip = inked[start : top + rows + halo]
        columns = np.flatnonzero(strip.any(axis=0))
        if columns.size:
            span = slice(max(0, columns[0] - halo), columns[-1] + halo + 1)
            cover = spread_ink(strip[:, span], reach)
            roughen(cover, printer.ragged_um, sample_um, rng)
            ink[top : top + rows, span] = cover[top - start :][:rows] * density[top : top + rows, None]
    _sprinkle(ink, printer.specks_per_cm2, SOLID, sample_um, stream(seed, "specks"))
    _sprinkle(ink, printer.voids_per_cm2, 0, sample_um, stream(seed, "voids"))
    return Sheet(ink, printer_dpi * samples)


def roughen(cover: np.ndarray, ragged_um: float, sample_um: float, rng: np.random.Generator) -> None:
    """Make the edges in `cover` ragged, in place."""
    if ragged_um:
        # An edge lies between two samples, which share its variance. Clipping here would bias the spread.
        sigma = ragged_um / sample_um * math.sqrt(_RAGGED_LENGTH_UM / sample_um / 2)
        edges = cv2.morphologyEx((cover > 0.5).view(np.uint8), cv2.MORPH_GRADIENT, _CROSS)
        cv2.accumulate(white_noise(rng, cover.shape, sigma), cover, edges)


def _sprinkle(ink: np.ndarray, per_cm2: float, value: int, sample_um: float, rng: np.random.Generator) -> None:
    """Put round spots of `value` at random places."""
    count = rng.poisson(per_cm2 * ink.size * (sample_um / 10_000) ** 2)
    ys, xs = (rng.integers(0, size, count) for size in ink.shape)
    radii = rng.uniform(*_SPECK_RADII_UM, count) / sample_um
    reach = math.ceil(_SPECK_RADII_UM[1] / sample_um)
    for dy, dx in np.ndindex(2 * reach + 1, 2 * reach + 1):
        share = np.clip(radii + 0.5 - math.hypot(dy - reach, dx - reach), 0, np.minimum(1, np.pi * radii**2))
        at = np.clip(ys + dy - reach, 0, ink.shape[0] - 1), np.clip(xs + dx - reach, 0, ink.shape[1] - 1)
        ink[at] += (share * (value - ink[at])).astype(np.int16)


def stack(under: Sheet, over: Sheet, shift_mm: tuple[float, float], turn_deg: float) -> Sheet:
    """`over` as a clear film on `under`: centred, moved right and down, and turned clockwise about its middle."""
    height, width = under.ink.shape
    middle = (np.array(over.ink.shape[::-1]) - 1) / 2
    move = cv2.getRotationMatrix2D(tuple(middle), -turn_deg, under.dpi / over.dpi)
    move[:, 2] += np.array([width - 1, height - 1]) / 2 - middle + np.array(shift_mm) * under.dpi / 25.4
    film = cv2.warpAffine(over.ink, move, (width, height))
    cv2.subtract(film, cv2.multiply(under.ink, film, scale=1 / SOLID), dst=film)
    return Sheet(cv2.add(film, under.ink, dst=film), under.dpi)
