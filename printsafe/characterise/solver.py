"""Bounded non-linear least squares (Levenberg-Marquardt), for a handful of unknowns."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

Values = dict[str, float]


class Unknown(NamedTuple):
    """`step` is a change that is small, but large enough to show through rounding."""

    least: float
    most: float
    step: float


def solve(
    residuals: Callable[[Values], np.ndarray], start: Values, unknowns: Mapping[str, Unknown], *, rounds: int
) -> Values:
    """`start`, with the values that `unknowns` names moved to lower the sum of squared residuals."""
    least, most, step = np.array(list(unknowns.values()), float).T

    def named(point: np.ndarray) -> Values:
        return {**start, **dict(zip(unknowns, point.tolist(), strict=True))}

    point = np.clip([start[name] for name in unknowns], least, most)
    here, damping = residuals(named(point)), 1e-4
    for _ in range(rounds):
        signs = np.where(point + step > most, -1.0, 1.0)
        slopes = np.array([residuals(named(point + move)) - here for move in np.diag(signs * step)], float)
        slopes *= signs[:, None]
        pull, cost = -slopes @ here, _cost(here)
        free = ~((point <= least) & (pull < 0) | (point >= most) & (pull > 0))
        normal = (slopes @ slopes.T) * np.outer(free, free)
        for _ in range(8):
            move = np.linalg.solve(normal + np.diag(damping * np.diag(normal) + 1e-12), pull * free)
            trial = np.clip(point + move * step, least, most)
            there = residuals(named(trial))
            if _cost(there) < cost:
                point, here, damping = trial, there, damping / 10
                break
            damping *= 8
        if _cost(here) > cost * (1 - 2e-4):
            break
    return named(point)


def _cost(residuals: np.ndarray) -> float:
    return float(np.square(residuals).sum(dtype=float))
