"""How a page looked when it was issued, and the bytes that keep it."""

import lzma
import math
import struct
import zlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

VERSION = 1
MOST_PIXELS = 16_000_000  # A2 at 200 dpi; a larger page is recorded more coarsely
LEAST_SIDE, MOST_SIDE = 8, 16_000
GREY_STEP = 17  # sixteen greys, which place an edge to a hundredth of a millimetre

_MAGIC = b"PSPG"
_HEADER = struct.Struct(">4sB?2H2I5d")


class Rectangle(NamedTuple):
    """In millimetres from the top left of the issued page, or of the card if several share a sheet."""

    x: float
    y: float
    width: float
    height: float


@dataclass(frozen=True, eq=False)
class PageRecord:
    """A page or card as a `uint8` grey `picture`, blank where any `seal` lies. It is page `page` of `pages`.

    `fonts_embedded` is False if the PDF leaves some of its fonts to the printer, whose letters may differ in shape.
    """

    picture: np.ndarray
    dpi: float
    seal: Rectangle | None
    page: int = 1
    pages: int = 1
    fonts_embedded: bool = True


def pack_page(record: PageRecord) -> bytes:
    """The record of a sealed page as bytes, with its picture rounded to sixteen greys."""
    assert record.seal
    height, width = record.picture.shape
    header = _HEADER.pack(
        _MAGIC, VERSION, record.fonts_embedded, width, height, record.page, record.pages, record.dpi, *record.seal
    )
    greys = np.pad(np.minimum(record.picture, 255 - GREY_STEP // 2), ((0, 0), (0, width % 2)))
    greys = (greys + GREY_STEP // 2) // GREY_STEP
    packed = header + lzma.compress((greys[:, ::2] << 4 | greys[:, 1::2]).tobytes(), preset=1)
    return packed + zlib.crc32(packed).to_bytes(4)


def unpack_page(data: bytes) -> PageRecord:
    """The record that `pack_page` was given. Raises ValueError for anything else."""
    if len(data) < _HEADER.size + 4 or not data.startswith(_MAGIC):
        raise ValueError("this is not the record of a page")
    _, version, embedded, width, height, page, pages, dpi, *place = _HEADER.unpack_from(data)
    if version > VERSION:
        raise ValueError(f"the page's record has version {version}, which is newer than this printsafe reads")
    damaged, seal = ValueError("the page's record is damaged"), Rectangle(*place)
    if zlib.crc32(data[:-4]) != int.from_bytes(data[-4:]) or version < 1 or not 1 <= page <= pages:
        raise damaged
    if min(width, height) < LEAST_SIDE or max(width, height) > MOST_SIDE or width * height > MOST_PIXELS:
        raise damaged
    if not (10 <= dpi <= 1200 and lies_on(seal, width * 25.4 / dpi, height * 25.4 / dpi)):
        raise damaged
    size, stream = height * math.ceil(width / 2), lzma.LZMADecompressor(lzma.FORMAT_XZ, memlimit=1 << 26)
    try:
        pairs = np.frombuffer(stream.decompress(data[_HEADER.size : -4], size + 1), np.uint8)
    except lzma.LZMAError:
        raise damaged from None
    if len(pairs) != size or not stream.eof or stream.unused_data:
        raise damaged
    picture = np.stack([pairs >> 4, pairs & 15], axis=1).reshape(height, -1)[:, :width] * np.uint8(GREY_STEP)
    return PageRecord(picture, dpi, seal, page, pages, embedded)


def lies_on(part: Rectangle, width: float, height: float) -> bool:
    """Whether a rectangle of at least a millimetre lies on a page of this size, give or take as much."""
    across = part.x >= -1 and 1 <= part.width <= width + 1 - part.x
    return across and part.y >= -1 and 1 <= part.height <= height + 1 - part.y
