"""The frame's cells: corner finders, the band that carries the header, and the ring."""

import numpy as np

from printsafe.frame.header import Header, encode_header
from printsafe.frame.layout import BAND, FINDER, Layout
from printsafe.signing.ring import ring_bits
from printsafe.signing.streams import fixed_bits

DATA_ROWS = slice(2, 5)
DATA_BITS_PER_COLUMN = 3
_TOOTH_ROW = 6


def whitening(count: int) -> np.ndarray:
    """The bits that are XORed with a side's data, so that the band has an even texture whatever it says."""
    return fixed_bits(b"printsafe frame band", count)


def bare_side(length: int) -> np.ndarray:
    """One side without its data, as `BAND` × `length` modules, True for ink. Row 0 is the outer edge."""
    ring = np.abs(np.indices((FINDER, FINDER)) - FINDER // 2).max(axis=0)
    ink = np.zeros((BAND, length), bool)
    ink[0] = True
    ink[BAND - 1, FINDER:-FINDER] = True
    ink[_TOOTH_ROW] = np.isin(np.arange(length) % 4, (1, 2))
    ink[:FINDER, :FINDER] = ink[:FINDER, -FINDER:] = ring != 2
    return ink


def border_modules(header: Header) -> np.ndarray:
    """The seal's border at one element a module, True for ink."""
    ink = np.zeros(header.layout.modules, bool)
    for side in range(4):
        turned = np.rot90(ink, side)  # a view with this side on top, running left to right
        length = turned.shape[1]
        count = (length - 2 * BAND) * DATA_BITS_PER_COLUMN
        bits = np.resize(encode_header(header, side), count) ^ whitening(count)
        strip = bare_side(length)
        strip[DATA_ROWS, BAND:-BAND] = bits.reshape(-1, DATA_BITS_PER_COLUMN).T
        turned[:BAND] |= strip
    return ink


def frame_cells(header: Header) -> tuple[np.ndarray, np.ndarray]:
    """The seal's cells with paper in place of the share and patch, and a mask of the cells that the frame fixes.

    Data cells are drawn as they are for a bit of 0.
    """
    layout = header.layout
    ink = border_modules(header).repeat(layout.module_cells, 0).repeat(layout.module_cells, 1)
    edge = layout.band_cells
    inside = ink[edge:-edge, edge:-edge]
    inside[:] = fixed_bits(b"printsafe frame ring", inside.size).reshape(inside.shape)
    known = ring_cells(layout) | ~_within(layout, edge)
    return np.where(ink & (known | data_cells(layout)), np.uint8(0), np.uint8(255)), known


def ring_cells(layout: Layout) -> np.ndarray:
    """True for the known cells between the band and what the frame holds."""
    return _round_contents(layout, layout.band_cells) & ~data_cells(layout)


def data_cells(layout: Layout) -> np.ndarray:
    """True for the cells of a signed seal's ring that carry its message and parity."""
    if not layout.is_signed:
        return np.zeros(layout.shape, bool)
    return _round_contents(layout, layout.band_cells + layout.known_ring)


def _within(layout: Layout, edge: int) -> np.ndarray:
    inside = np.zeros(layout.shape, bool)
    inside[edge:-edge, edge:-edge] = True
    return inside


def _round_contents(layout: Layout, edge: int) -> np.ndarray:
    ring = _within(layout, edge)
    for box in filter(None, (layout.share_box, layout.patch_box)):
        ring[box.slices] = False
    return ring


def seal_cells(header: Header, share: np.ndarray, message: bytes | None = None) -> np.ndarray:
    """The share in its frame, at one pixel a cell. Without a `message`, as on share 2, every data bit is 0."""
    cells, _ = frame_cells(header)
    cells[header.layout.share_box.slices] = share
    if message is not None:
        cells[data_cells(header.layout)] ^= ring_bits(message, share, header.layout.data_cells) * np.uint8(255)
    return cells
