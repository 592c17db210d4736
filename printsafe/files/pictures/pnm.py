"""Binary PBM, PGM and PPM files, as SANE writes them."""

import os
import re
from typing import BinaryIO, NamedTuple

import numpy as np

from printsafe.files.memory import InputFile
from printsafe.files.pictures.decoding import Raster, check_size, damaged
from printsafe.files.pictures.grey import bands, luma, to_eight_bits, white_level

_NUMBER = rb"(?:\s|#[^\n\r]*[\n\r])+(\d{1,12})"
_BILEVEL = re.compile(rb"P(4)" + _NUMBER * 2 + rb"\s")
_TONES = re.compile(rb"P([56])" + _NUMBER * 3 + rb"\s")


class _Header(NamedTuple):
    match: re.Match[bytes]
    kind: int
    width: int
    height: int
    white: int
    row_bytes: int
    body: int  # the bytes that follow it


def _read_header(file: BinaryIO) -> _Header | None:
    file.seek(0)
    start = file.read(65536)
    match = _BILEVEL.match(start) or _TONES.match(start)
    if match is None:
        return None
    kind, width, height, white = (*map(int, match.groups()), 1)[:4]
    row_bytes = (width + 7) // 8 if kind == 4 else width * (2 if white > 255 else 1) * (3 if kind == 6 else 1)
    return _Header(match, kind, width, height, white, row_bytes, file.seek(0, os.SEEK_END) - match.end())


def shorten_to_rows(file: BinaryIO) -> int | None:
    """If the file holds fewer rows than its header says, all whole, correct the header and return their number."""
    header = _read_header(file)
    if header is None or not 0 < header.body < header.row_bytes * header.height or header.body % header.row_bytes:
        return None
    rows = header.body // header.row_bytes
    file.seek(header.match.start(3))
    file.write(str(rows).rjust(len(header.match[3])).encode())
    return rows


def read_pnm(path: InputFile, file: BinaryIO, colour: bool) -> Raster:
    header = _read_header(file)
    if header is None:
        raise damaged(path, "PNM")
    match, kind, width, height, white, row_bytes, body = header
    check_size(path, width, height)
    if not 0 < white < 65536 or body < row_bytes * height:
        raise damaged(path, "PNM")
    sample = np.dtype(">u2" if white > 255 else "u1")
    stride = _stride(body, row_bytes, height)

    file.seek(match.end())
    pixels = np.empty((height, width, 3) if colour else (height, width), sample.newbyteorder("="))
    for rows in bands(pixels.shape):
        count = rows.stop - rows.start
        band = np.frombuffer(file.read(count * stride), np.uint8).reshape(count, stride)[:, :row_bytes].view(sample)
        if kind == 4:
            band = 1 - np.unpackbits(band, axis=1, count=width)
        elif kind == 6:
            band = band.reshape(count, width, 3)
        pixels[rows] = luma(band) if kind == 6 and not colour else band
    return Raster(to_eight_bits(pixels, white_level(pixels) if white == 65535 else white), None, kind == 6)


def _stride(body: int, row_bytes: int, height: int) -> int:
    """The bytes from one row to the next. scanimage copies a driver's row padding into the file, unannounced."""
    padded = height > 16 and body % height == 0 and body % row_bytes != 0 and body < 2 * row_bytes * height
    return body // height if padded else row_bytes
