"""All in a scan that its cells do not explain: ragged edges, grain, compression, dirt and marks."""

import math
from dataclasses import dataclass

import numpy as np

from printsafe.grading.sample import Sample
from printsafe.reader.filters import PER_CELL, Planes, apply_filter, choose, fit_filter, unweave
from printsafe.reader.grid import Region
from printsafe.reader.ink_model import InkModel
from printsafe.reader.smoothing import bridged_ratio, spread

_TRAINING_CELLS = (1500, 12_000)  # a share with fewer borrows its frame's; more add nothing
_LEAST_NOISE = 0.3  # grey levels; rounding leaves this much in any scan
_MAP_SIGMA = 4  # cells
# A cell is damaged if it is this far from what it should look like: a share of the step from ink to paper, and a
# multiple of the typical miss. Less counts stains that are read rightly, and more misses pen strokes that are not.
_DAMAGED_STEP, _DAMAGED_TIMES = 0.35, 5


@dataclass(frozen=True, eq=False)
class Noise:
    """`sigma` is the noise, in grey levels and independent from pixel to pixel, that would do the same harm.

    `bearable` is a first guess at the most such noise that the cells can bear. `local_db` is the noise round each
    cell against `sigma`, and `uneven_db` is how much of `sigma` comes from a few bad places. `damage` is the share of
    the cells that something has covered or taken away.
    """

    sigma: float
    bearable: float
    local_db: np.ndarray
    uneven_db: float
    damage: float


def measure_noise(sample: Sample, sigmas: float) -> Noise:
    """Noise is bearable while a cell is so many `sigmas` from its threshold.

    Ragged edges and JPEG are not white noise. So both kinds are passed through the equaliser that the reader would use
    at its limit, and compared where cells are decided.
    """
    reading, paper = sample.reading, sample.paper.astype(np.float32)
    inside = np.zeros_like(sample.grainy)
    inside[sample.share.slices] = sample.grainy[sample.share.slices]
    cells = choose(inside if inside.sum() > _TRAINING_CELLS[0] else sample.grainy, _TRAINING_CELLS[1])
    planes = unweave(reading.straight)
    model = InkModel.fit(paper, planes, cells)
    misses = [seen - told for seen, told in zip(planes, model.predict(paper), strict=True)]

    white_noise = np.random.default_rng(0).standard_normal(sample.pixels.shape, np.float32)
    straight = Region(white_noise, reading.grid).sample(reading.grid, PER_CELL)
    one_level = unweave(straight / spread(reading.white, straight.shape))
    weights = _equaliser_at_limit(planes, one_level, cells, 2 * paper.take(cells) - 1, sigmas)
    power, gain = apply_filter(misses, weights) ** 2, float(apply_filter(one_level, weights).take(cells).std()) + 1e-12
    mean, usable = float(power.take(cells).mean()) + 1e-12, reading.usable.astype(np.float32)
    local_db = 10 * np.log10(np.maximum(bridged_ratio(power * usable, usable, _MAP_SIGMA, 0.05) / mean, 0.01))

    size = np.sqrt(np.mean(np.square(misses), axis=0)) / max(1 - model.black, 0.05)
    damaged = size > max(_DAMAGED_STEP, _DAMAGED_TIMES * float(np.median(size.take(cells))))
    return Noise(
        sigma=max(math.sqrt(mean) / gain, _LEAST_NOISE),
        bearable=_signal(sigmas) / sigmas / gain,
        local_db=local_db,
        uneven_db=max(-float(np.median(local_db.take(cells))), 0),
        damage=float(damaged[sample.share.slices].mean()),
    )


def _signal(sigmas: float) -> float:
    """What a least-squares equaliser makes of a cell of 1, at this ratio of signal to noise."""
    return sigmas**2 / (1 + sigmas**2)


def _equaliser_at_limit(
    planes: Planes, one_level: Planes, cells: np.ndarray, targets: np.ndarray, sigmas: float
) -> np.ndarray:
    """The linear equaliser, less its offset, once as much noise has been added as it can bear."""
    added = 0.15 / float(one_level[0].std())
    for _ in range(3):
        noisy = [seen + np.float32(added) * noise for seen, noise in zip(planes, one_level, strict=True)]
        weights = fit_filter(noisy, cells, targets)
        miss = float(np.clip(np.mean((apply_filter(noisy, weights).take(cells) - targets) ** 2), 1e-6, 0.9))
        added *= float(np.clip(math.sqrt((1 - miss) / miss) / sigmas, 0.6, 2.5))
    weights[-1] = 0
    return weights
