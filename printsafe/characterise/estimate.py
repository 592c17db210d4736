"""A measured value, and how sure it is."""

import math
from collections.abc import Sequence
from statistics import stdev
from typing import NamedTuple


class Estimate(NamedTuple):
    """The true value should lie within `uncertainty` of `value` 19 times in 20."""

    value: float
    uncertainty: float


def scatter(parts: Sequence[float]) -> float:
    """The uncertainty of a value for the whole chart, from how much its parts disagree."""
    return 2 * stdev(parts) / math.sqrt(len(parts)) if len(parts) > 1 else 0.0
