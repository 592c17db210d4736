"""Decoding a pair of shares, and how well the result matches the mark. This module needs numpy alone."""

import numpy as np

from printsafe.halftone import checks
from printsafe.halftone.masks import mark_spread
from printsafe.halftone.names import DECODINGS


def decode(a: np.ndarray, b: np.ndarray, decode: str = "xnor") -> np.ndarray:
    """The picture that two shares reveal, as uint8 of 0 and 255.

    "xnor" is white where the shares agree. "and" is white where both are white, as when film lies on paper.
    """
    checks.choice(decode, "decoding", DECODINGS)
    a, b = checks.bitmap(a, "the first share"), checks.bitmap(b, "the second share")
    checks.same_shape(**{"the first share": a, "the second share": b})
    return ~(a ^ b) if decode == "xnor" else a & b


def cdr(shown: np.ndarray, mark: np.ndarray) -> float:
    """The correct decoding rate: the fraction of cells in which the decoded picture equals the mark."""
    shown, mark = _checked(shown, mark)
    return int(np.count_nonzero(shown == mark)) / mark.size


def cb_cdr(shown: np.ndarray, mark: np.ndarray) -> float:
    """The content-based CDR: each cell counts by its 3×3 importance factor, so the mark's edges count up to twice."""
    shown, mark = _checked(shown, mark)
    weight = mark_spread(mark)
    weight += max(int(weight.max()), 1)
    total = int(weight.sum(dtype=np.int64))
    weight &= shown ^ mark
    return (total - int(weight.sum(dtype=np.int64))) / total


def _checked(shown: np.ndarray, mark: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    shown, mark = checks.bitmap(shown, "shown"), checks.bitmap(mark, "mark")
    checks.same_shape(shown=shown, mark=mark)
    return shown, mark
