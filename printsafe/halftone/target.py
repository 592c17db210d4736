"""The search for the least strength that reaches a score."""

import math
from collections.abc import Callable
from typing import TypeVar

from printsafe.errors import InputError

Result = TypeVar("Result")

_CLOSE_SCORE = 0.0005
_CLOSE_RATIO = 1.02


def weakest(attempt: Callable[[float], tuple[float, Result]], target: float, low: float, high: float) -> Result:
    """Bisect the logarithm of the strength. `attempt` gives the CB-CDR at a strength, and the result to return."""
    score, best = attempt(0.0)
    if score >= target:
        return best
    score, best = attempt(high)
    if score < target:
        most = math.floor(score * 1000) / 1000
        raise InputError(f"a CB-CDR of {target:g} is out of reach with these covers and mark; ask for {most} or less")
    while high > _CLOSE_RATIO * low and score > target + _CLOSE_SCORE:
        middle = float(f"{math.sqrt(low * high):.3g}")  # short enough to be printed and typed in again
        found, result = attempt(middle)
        if found >= target:
            high, score, best = middle, found, result
        else:
            low = middle
    return best
