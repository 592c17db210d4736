"""What the data cells of a signed seal's ring hold: the message's length, the message, and two sets of parity."""

import hashlib
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from printsafe.signing.parity import LAYERS, parity_bits
from printsafe.signing.streams import fixed_bits, fixed_order

_LENGTH_CELLS = 96
LONGEST_MESSAGE = 1023  # bytes
_CHECK_BYTES = 4  # so that a message that was corrected wrongly is never taken for a forged one
_PARITY_A_BYTE = 5  # enough to lose a side of the ring; more leaves less for the share
_SPARSEST = 12  # the most cells of the share for one of parity; more admits longer fields, and restores less wear


class Parts(NamedTuple):
    """The data cells of each part, in the order of its bits. `message` includes its check and its parity."""

    length: np.ndarray
    message: np.ndarray
    message_bits: int
    share_parity: np.ndarray


def longest_message(data_cells: int, share_cells: int) -> int:
    """The most bytes that a ring holds, while it keeps enough parity for the share."""
    spare = data_cells - _LENGTH_CELLS - share_cells // _SPARSEST - 2 * LAYERS
    return min(spare // (8 + _PARITY_A_BYTE) - _CHECK_BYTES, LONGEST_MESSAGE)


def message_cells(length: int) -> int:
    """The data cells that a message of `length` bytes takes, with all but the share's parity."""
    return _LENGTH_CELLS + 2 * LAYERS + (8 + _PARITY_A_BYTE) * (length + _CHECK_BYTES)


def parts(data_cells: int, length: int) -> Parts:
    """Where a message of `length` bytes, and all that goes with it, lies. Every part is spread round the whole ring."""
    order, checked = _order(data_cells), length + _CHECK_BYTES
    end = _LENGTH_CELLS + 8 * checked + _parity_count(checked)
    spare = (data_cells - end) % LAYERS
    return Parts(order[:_LENGTH_CELLS], order[_LENGTH_CELLS:end], 8 * checked, order[end : data_cells - spare])


def ring_bits(message: bytes, share: np.ndarray, data_cells: int) -> np.ndarray:
    """The bit of each data cell. `share` has 0 for ink, which is a bit of 1."""
    if len(message) > longest_message(data_cells, share.size):
        raise ValueError(f"this ring cannot hold a message of {len(message)} bytes")
    where, bits = parts(data_cells, len(message)), np.zeros(data_cells, bool)
    bits[where.length] = _length_words()[len(message)]
    bits[where.message] = message_word(message)
    bits[where.share_parity] = parity_bits(share.ravel() == 0, len(where.share_parity))
    return bits


def message_word(message: bytes) -> np.ndarray:
    """The bits of a message and its check, then their parity."""
    checked = message + _check(message)
    bits = np.unpackbits(np.frombuffer(checked, np.uint8)) > 0
    return np.concatenate([bits, parity_bits(bits, _parity_count(len(checked)))])


def likeliest_length(odds: np.ndarray, share_cells: int) -> int | None:
    """The message's length, from the log-odds that each data cell is 0. None if the ring is too small for any."""
    most = longest_message(len(odds), share_cells)
    if most < 1:
        return None
    return 1 + int(np.argmin(_length_words()[1 : most + 1] @ odds[_order(len(odds))[:_LENGTH_CELLS]]))


def checked_message(bits: np.ndarray) -> bytes | None:
    """The message in these bits, if its check holds."""
    checked = np.packbits(bits).tobytes()
    message = checked[:-_CHECK_BYTES]
    return message if checked == message + _check(message) else None


def _parity_count(checked_bytes: int) -> int:
    return _PARITY_A_BYTE * checked_bytes // LAYERS * LAYERS


def _check(message: bytes) -> bytes:
    return hashlib.sha256(message).digest()[:_CHECK_BYTES]


@lru_cache(maxsize=4)
def _order(data_cells: int) -> np.ndarray:
    return fixed_order(b"printsafe ring order", data_cells)


@cache
def _length_words() -> np.ndarray:
    """A word for each length. They are random, and so lie far enough apart to outlast the message itself."""
    return fixed_bits(b"printsafe ring length", (LONGEST_MESSAGE + 1) * _LENGTH_CELLS).reshape(-1, _LENGTH_CELLS)
