"""How much more noise a seal's scan could take, found by adding noise to it and reading it again."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from printsafe.characterise.prediction import SAFE_ERROR_RATE
from printsafe.grading.noise import Noise, measure_noise
from printsafe.grading.sample import Sample
from printsafe.reader.decisions import read_cells
from printsafe.reader.grid import cell_pixels

# Blur and pale ink smooth a print's ragged edges away, so a margin against a scan's own noise alone would reward them.
# Less makes the margin follow small changes in noise, and more makes it follow blur and contrast.
_USUAL_NOISE = 0.044  # of the paper's level, times the root of the pixels a cell: a good laser print on a flatbed
_MOST_NOISE = 2000.0  # grey levels; pixels are then as good as random
_ENOUGH_ERRORS = 100  # expected in all the trials together; more gives a steadier margin, and takes longer
_MOST_TRIALS = 10
_NEAR = 0.3  # in σ, from the safe rate; a trial that lands further off does little but steer the next
_LEAST_TRIED_DB = 0.2
_MOST_HIDDEN = 8  # wrong cells for each that looks damaged; more lets a mark on the frame alone fail the seal


def _sigmas(error_rate: float) -> float:
    """How many σ of noise lie between a cell and its threshold, if this share of the cells cross it."""
    return -NormalDist().inv_cdf(min(error_rate, 0.4))


_SAFE_SIGMAS = _sigmas(SAFE_ERROR_RATE)


@dataclass(frozen=True, eq=False)
class Margin:
    """By `db`, the noise can rise before the safe share of cells is wrong. `local_db` is the same round each cell.

    The rise is counted from the scan's own `noise`, or from `usual_noise` if that is more. `error_rate` is the share
    of the cells that are likely to be wrong already, and `is_damaged` says that marks have used up much of the margin.
    """

    db: float
    local_db: np.ndarray
    noise: Noise
    usual_noise: float
    error_rate: float
    is_damaged: bool

    def added_noise(self, db: float) -> float:
        """The σ, in grey levels, that must be added to each pixel for a rise of `db`."""
        return _added_noise(max(self.noise.sigma, self.usual_noise), db)


def measure_margin(sample: Sample, paper_level: float, doubted: float, frame_misread: float) -> Margin:
    """`doubted` is the reader's own estimate of its errors, and `frame_misread` their true rate in the frame."""
    noise = measure_noise(sample, _SAFE_SIGMAS)
    usual = _USUAL_NOISE * max(paper_level, 8) * math.sqrt(min(cell_pixels(sample.reading.grid)))
    # The reader is sure of the cells under a pen stroke or a streak. Only its rim looks damaged, but where it
    # crosses the frame, all its errors can be counted.
    damage = max(noise.damage, min(frame_misread, _MOST_HIDDEN * noise.damage))
    start, error_rate = max(noise.sigma, usual), max(doubted, damage)
    is_damaged = damage >= max(doubted, SAFE_ERROR_RATE / 2)
    if error_rate < SAFE_ERROR_RATE:
        db = on_map = _decibels(math.hypot(start, _spare_noise(sample, noise, error_rate)) / start)
    else:  # noise cannot be taken away, so this much is worked out
        db = on_map = _decibels(_sigmas(error_rate) / _SAFE_SIGMAS)
    if damage > SAFE_ERROR_RATE / 2:  # the rest of the seal is no worse for it
        on_map = max(db, _decibels(noise.bearable / start))
    return Margin(db, on_map - noise.local_db, noise, usual, error_rate, is_damaged)


def with_noise(pixels: np.ndarray, sigma: float, seed: int) -> np.ndarray:
    noise = np.random.default_rng(seed).standard_normal(pixels.shape, np.float32)
    return np.rint(pixels + np.float32(sigma) * noise).clip(0, 255).astype(np.uint8)


def _spare_noise(sample: Sample, noise: Noise, error_rate: float) -> float:
    """Each trial adds the noise that seems right so far, and its count of errors says by how much that was off."""
    cells, db = sample.share.width * sample.share.height, _decibels(noise.bearable / noise.sigma)
    rises, weights = [], []
    for seed in range(_MOST_TRIALS):
        db = min(max(db, _LEAST_TRIED_DB), _decibels(_MOST_NOISE / noise.sigma))
        noisy = with_noise(sample.pixels, _added_noise(noise.sigma, db), seed)
        again = read_cells(sample.setting(noisy), [sample.reading.grid])
        turned = float(np.count_nonzero(((again.margin > 0) != sample.paper)[sample.share.slices]))
        sigmas = _sigmas(max(turned, 0.5) / cells + error_rate)
        rises.append(db + _decibels(max(sigmas / _SAFE_SIGMAS, 0.5)))
        weights.append(1 / (1 + ((sigmas - _SAFE_SIGMAS) / _NEAR) ** 4))
        db = float(np.average(rises, weights=weights))
        if sum(weights) * SAFE_ERROR_RATE * cells >= _ENOUGH_ERRORS and sum(weights) > 0.8:
            break
    return _added_noise(noise.sigma, db)


def _added_noise(noise: float, db: float) -> float:
    return noise * math.sqrt(max(10 ** (db / 10) - 1, 0))


def _decibels(ratio: float) -> float:
    return 20 * math.log10(ratio)
