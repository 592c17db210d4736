"""One embedding, as the kernels take it. Every method is a choice of these values."""

from typing import NamedTuple

import numpy as np

from printsafe.halftone.variance import Weights


class Costs(NamedTuple):
    """The constants of CaDEED's cost. A threshold T is the case λ = (T / 255)², p = 2, α = 1, β = 0."""

    strength: float
    p: float
    alpha: float
    beta: float
    overlay: bool  # embed for AND
    force_white: bool
    moves1: bool
    moves2: bool


class Problem(NamedTuple):
    """All arrays are read-only and contiguous, so that one compiled kernel serves every call."""

    cover1: np.ndarray
    cover2: np.ndarray
    mark: np.ndarray
    tolerance1: Weights  # 1 / m
    tolerance2: Weights
    one_tolerance: bool  # the second need not be worked out
    importance: Weights  # ψ
    costs: Costs
    jarvis: bool
    words: np.ndarray  # from the key
