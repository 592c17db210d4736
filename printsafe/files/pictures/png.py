"""Plain PNG files, the usual scans, decoded once and in place."""

import os
import struct
from typing import BinaryIO

import cv2
import numpy as np

from printsafe.files.memory import InputFile, MemoryFile
from printsafe.files.pictures.decoding import Raster, check_size, damaged, quietly

_GREY, _RGB, _PALETTE = 0, 2, 3


def read_plain_png(path: InputFile, file: BinaryIO, colour: bool) -> Raster | None:
    """The image, or None if it is whole but has transparency, an orientation, animation or deep grey."""
    chunks = _chunks(path, file)
    width, height, depth, model = struct.unpack(">IIBB", chunks[b"IHDR"][:10])
    deep_grey = model == _GREY and depth == 16
    if deep_grey or model not in (_GREY, _RGB, _PALETTE) or chunks.keys() & {b"tRNS", b"eXIf", b"acTL"}:
        return None
    pixels = _decode(path, file, (height, width) if model == _GREY else (height, width, 3))
    if model != _GREY:
        pixels = cv2.cvtColor(pixels, cv2.COLOR_BGR2RGB, pixels) if colour else cv2.cvtColor(pixels, cv2.COLOR_BGR2GRAY)
    return Raster(pixels, _dpi(chunks.get(b"pHYs", b"")), model != _GREY)


def _chunks(path: InputFile, file: BinaryIO) -> dict[bytes, bytes]:
    """The first bytes of each kind of chunk. Walking to the last one proves that the file is whole."""
    chunks: dict[bytes, bytes] = {}
    position = 8
    while b"IEND" not in chunks:
        file.seek(position)
        start = file.read(24)
        length, kind = int.from_bytes(start[:4]), start[4:8]
        if len(start) < min(24, length + 12) or not kind.isalpha():
            raise damaged(path, "PNG")
        if not chunks:
            if (kind, length) != (b"IHDR", 13):
                raise damaged(path, "PNG")
            check_size(path, *struct.unpack(">II", start[8:16]))
        chunks.setdefault(kind, start[8 : 8 + length])
        position += length + 12
    return chunks


def _decode(path: InputFile, file: BinaryIO, shape: tuple[int, ...]) -> np.ndarray:
    flags = cv2.IMREAD_GRAYSCALE if len(shape) == 2 else cv2.IMREAD_COLOR
    name = "" if isinstance(path, MemoryFile) else os.fspath(path)
    with quietly() as complaints:
        try:
            # Given an array, `imread` saves a copy of the page. It cannot take every name, though.
            if name and (name.isascii() or (os.name == "posix" and name.isprintable())):
                pixels = cv2.imread(name, np.empty(shape, np.uint8), flags)
            else:
                file.seek(0)
                pixels = cv2.imdecode(np.frombuffer(file.read(), np.uint8), flags)
        except cv2.error as error:
            if error.code == cv2.Error.StsNoMem:
                raise MemoryError from error
            raise damaged(path, "PNG") from error
        if pixels is None or pixels.shape != shape or "error" in complaints().lower().replace("crc error", ""):
            raise damaged(path, "PNG")
    return pixels


def _dpi(chunk: bytes) -> tuple[float, float] | None:
    if len(chunk) != 9 or chunk[8] != 1:  # 1 is pixels a metre
        return None
    across, down = struct.unpack(">II", chunk[:8])
    return across * 0.0254, down * 0.0254
