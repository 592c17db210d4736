"""From a key to the noise that makes each job's cells its own.

The noise shifts each cell's threshold and leaves its tone alone, so it adds no blotches and no stray dots on white.
"""

import hashlib
import numbers
from typing import Any

import numpy as np

from printsafe.errors import InputError
from printsafe.halftone.compiled import helper
from printsafe.halftone.memory import load_clamped
from printsafe.halftone.vectors import larger, signed, size, where

Key = bytes | str | int


def _key_bytes(key: object) -> bytes:
    """The key with a tag for its type, so that 1, "1" and b"1" are three keys."""
    if isinstance(key, bytes | bytearray | memoryview):
        return b"b" + bytes(key)
    if isinstance(key, str):
        return b"s" + key.encode("utf-8", "surrogatepass")
    if isinstance(key, numbers.Integral) and not isinstance(key, bool):
        return b"i" + hex(int(key)).encode()
    raise InputError(f"key is of type {type(key).__name__}; give bytes, a string, a whole number or None")


def key_words(key: Key | None, shape: tuple[int, ...]) -> np.ndarray:
    """Secret 32-bit words: [0] has one for each row, and [1] one for each column; empty without a key.

    SHAKE-256 is a fixed standard, so a key gives the same words on every machine and with every version of numpy.
    """
    if key is None:
        return np.empty((0, 0), np.uint32)
    stream = hashlib.shake_256(b"printsafe halftone key 1\0" + _key_bytes(key)).digest(8 * max(shape))
    return np.frombuffer(stream, "<u4").astype(np.uint32).reshape(2, -1)


@helper
def threshold_shifts(words: Any, row: int, column: int, tones1: Any, tones2: Any, white: Any) -> Any:
    """The shares move together where the mark is white and apart where it is black, which repays the noise's cost.

    Either share alone sees the same kind of noise everywhere.
    """
    word = load_clamped(words, (1, column)) + words[0, row]
    word = (word ^ (word >> 16)) * 0x85EBCA6B  # MurmurHash3's finishing mix
    word = (word ^ (word >> 13)) * 0xC2B2AE35
    noise = signed(word) * 2.0**-31
    return noise * _amplitude(tones1), where(white, noise, 0 - noise) * _amplitude(tones2)


@helper
def _amplitude(tones: Any) -> Any:
    """In grey levels. A little noise is enough to set two jobs apart, except near 1/2, 1/3, 2/3, 1/4 and 3/4.

    There error diffusion locks into lattices that any two jobs would share, and each peak is about the least that
    breaks its lattice.
    """
    from_middle = size(tones - 127.5)
    half, thirds, quarters = 40 - 4 * from_middle, 30 - 4 * size(from_middle - 42.5), 22 - 4 * size(from_middle - 63.75)
    return larger(larger(half, thirds), larger(quarters, 6))
