"""Seeded random fields."""

from dataclasses import dataclass
from statistics import NormalDist

import cv2
import numpy as np

from printsafe.errors import InputError

_QUANTILES = np.array([NormalDist().inv_cdf((step + 0.5) / 256) for step in range(256)], np.float32)


def stream(seed: int, purpose: str) -> np.random.Generator:
    """One stream for each purpose, so that changing one effect leaves the others as they were."""
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"seed {seed} cannot be used; give a whole number from 0")
    return np.random.default_rng([int(seed), *purpose.encode()])


def white_noise(rng: np.random.Generator, shape: tuple[int, ...], sigma: float) -> np.ndarray:
    """Gaussian noise in float32, drawn from 256 levels because that takes a fraction of the time."""
    count = shape[0] * shape[1]
    draws = rng.bit_generator.random_raw(count // 8 + 1).view(np.uint8)[:count].reshape(shape)
    return cv2.LUT(draws, _QUANTILES * np.float32(sigma))


@dataclass(frozen=True)
class Waves:
    """A smooth field of about unit rms: a sum of plane waves, each row of `terms` a (kx, ky, phase)."""

    terms: np.ndarray

    @classmethod
    def draw(cls, rng: np.random.Generator, shortest: float, longest: float, *, count: int = 6) -> "Waves":
        numbers = 2 * np.pi / (shortest * (longest / shortest) ** ((np.arange(count) + rng.random(count)) / count))
        angles, phases = rng.uniform(0, 2 * np.pi, (2, count))
        return cls(np.stack([numbers * np.cos(angles), numbers * np.sin(angles), phases], axis=1))

    def __call__(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        total = sum(np.sin((kx * x + ky * y + phase).astype(np.float32)) for kx, ky, phase in self.terms)
        return np.asarray(total) * (2 / len(self.terms)) ** 0.5

    def along(self, position: np.ndarray) -> np.ndarray:
        """The same waves, all turned to run along one axis."""
        numbers = np.hypot(self.terms[:, 0], self.terms[:, 1])
        return Waves(np.stack([numbers, 0 * numbers, self.terms[:, 2]], axis=1))(position, position)
