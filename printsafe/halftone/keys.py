"""From a key to the noise that makes each job's cells its own."""

import hashlib
import numbers

import numpy as np

from printsafe.errors import InputError

Key = bytes | str | int


def key_bytes(key: object) -> bytes:
    """The key with a tag for its type, so that 1, "1" and b"1" are three keys."""
    if isinstance(key, bytes | bytearray | memoryview):
        return b"b" + bytes(key)
    if isinstance(key, str):
        return b"s" + key.encode("utf-8", "surrogatepass")
    if isinstance(key, numbers.Integral) and not isinstance(key, bool):
        return b"i" + hex(int(key)).encode()
    raise InputError(f"key is of type {type(key).__name__}; give bytes, a string, a whole number or None")


def key_words(key: Key | None, shape: tuple[int, ...]) -> np.ndarray:
    """A secret 32-bit word for each row and then for each column; empty without a key.

    SHAKE-256 is a fixed standard, so a key gives the same words on every machine and with every version of numpy.
    """
    if key is None:
        return np.empty(0, np.uint32)
    stream = hashlib.shake_256(b"printsafe halftone key 1\0" + key_bytes(key)).digest(4 * sum(shape))
    return np.frombuffer(stream, "<u4").astype(np.uint32)
