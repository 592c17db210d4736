"""Checks on the caller's arrays and numbers. Each returns its value in the form that the rest of the package uses."""

import math
import numbers
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from printsafe.errors import InputError

_CELLS_A_STRIP = 1 << 18


def strips(shape: tuple[int, ...]) -> Iterator[slice]:
    """Runs of rows small enough that numpy's temporaries stay in the processor's cache."""
    rows = max(1, _CELLS_A_STRIP // shape[1])
    return (slice(top, min(top + rows, shape[0])) for top in range(0, shape[0], rows))


def _plane(value: ArrayLike, name: str) -> np.ndarray:
    try:
        array = np.asarray(value)
    except (ValueError, TypeError) as error:
        raise InputError(f"{name} is not an array; give a 2-D numpy array") from error
    if array.dtype.kind not in "buif":
        found = array.dtype if isinstance(value, np.ndarray) else type(value).__name__
        raise InputError(f"{name} is of type {found}; give a 2-D numpy array of numbers")
    if array.ndim != 2:
        raise InputError(f"{name} has shape {array.shape}; give a 2-D array (turn a colour picture grey first)")
    if array.size == 0:
        raise InputError(f"{name} is empty, with shape {array.shape}; give at least one cell")
    if array.dtype.kind == "f" and not (math.isfinite(array.min()) and math.isfinite(array.max())):
        raise InputError(f"{name} holds NaN or infinity; replace those values")
    return array


def picture(value: ArrayLike, name: str) -> np.ndarray:
    """A grey picture as contiguous uint8. Floats are refused, since their scale could be 0 to 1 or 0 to 255."""
    array = _plane(value, name)
    if array.dtype.kind == "b":
        array = np.where(array, np.uint8(255), np.uint8(0))
    elif array.dtype.kind == "f":
        raise InputError(f"{name} is of type {array.dtype}; scale it to 0..255 and convert it to uint8")
    elif array.dtype != np.uint8 and (array.min() < 0 or array.max() > 255):
        raise InputError(f"{name} runs from {array.min()} to {array.max()}; scale it to 0..255 and convert it to uint8")
    return np.ascontiguousarray(array, np.uint8)


def bitmap(value: ArrayLike, name: str) -> np.ndarray:
    """A picture of 0 and 255 alone. In a boolean array, True is paper."""
    array = picture(value, name)
    signed = array.view(np.int8)  # 255 reads as -1
    if signed.min() < -1 or signed.max() > 0:
        raise InputError(f"{name} holds values other than 0 (ink) and 255 (paper); threshold it first")
    return array


def weights(value: ArrayLike, name: str) -> np.ndarray:
    """One weight a cell, as contiguous float32."""
    array = _plane(value, name)
    if array.min() < 0 or float(array.max()) > 1e6:
        raise InputError(f"{name} runs from {array.min()} to {array.max()}; give weights from 0 to 1e+06")
    return np.ascontiguousarray(array, np.float32)


def distortion(value: ArrayLike | None) -> np.ndarray:
    """One share's Δu, as float32."""
    if value is None:
        raise InputError("this pair holds no distortion; embed it with distortion=True")
    return _plane(value, "distortion").astype(np.float32, copy=False)


def same_shape(**arrays: np.ndarray | None) -> None:
    """Refuse arrays that differ in shape from the first. None stands for one that was not given."""
    (first, shape), *others = ((name, array.shape) for name, array in arrays.items() if array is not None)
    for name, other in others:
        if other != shape:
            raise InputError(f"{name} has shape {other} and {first} has shape {shape}; make them the same size")


def choice(value: object, name: str, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {name} {value!r}; choose one of: {', '.join(choices)}")
    return value


def number(value: object, name: str, least: float, most: float) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value < least or not value <= most:
        raise InputError(f"{name} is {value!r}; give a number from {least:g} to {most:g}")
    return float(value)


def window(value: object, name: str) -> int:
    """The side of a variance window. Up to 15, its sums of squares are exact in 32 bits."""
    if not isinstance(value, numbers.Integral) or int(value) not in range(3, 16, 2):
        raise InputError(f"{name} is {value!r}; give an odd whole number from 3 to 15")
    return int(value)
