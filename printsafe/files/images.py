"""Scans and pictures in, as upright grey pages; pictures out."""

import io
import math
import re
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath, write_bytes
from printsafe.files.decoding import Raster
from printsafe.files.records import read_error
from printsafe.limits import MAX_PIXELS

IMAGE_SUFFIXES = frozenset(
    {".bmp", ".gif", ".heic", ".heif", ".jfif", ".jp2", ".jpe", ".jpeg", ".jpg", ".pbm", ".pdf", ".pgm", ".png"}
    | {".pnm", ".ppm", ".tif", ".tiff", ".webp"}
)
"""For picking scans out of a folder, in lower case. A file is read by its content, whatever its name."""

_SIGNATURES = {
    "PNG": rb"\x89PNG\r\n\x1a\n",
    "JPEG": rb"\xff\xd8\xff",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "PNM": rb"P[456][\s#]",
    "text PNM": rb"P[123][\s#]",
    "BMP": rb"BM.{12}[\x0c-\x7c]\0\0\0",
    "GIF": rb"GIF8[79]a",
    "WebP": rb"RIFF....WEBP",
    "HEIC": rb"....ftyp(?:he[iv][cxms]|mif1|msf1)",
    "JPEG 2000": rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
    "PDF": rb".*?%PDF-",  # which may follow a mail or print header
}
_WRITERS = {
    ".png": "PNG", ".tif": "TIFF", ".tiff": "TIFF", ".jpg": "JPEG", ".jpeg": "JPEG", ".bmp": "BMP",
    ".pgm": "PPM", ".pnm": "PPM",
}  # fmt: skip
_PLAUSIBLE_DPI = (10, 20_000)
_MOST_STRETCH = 4.1  # 300 x 1200 dpi; a claim of more is a wrong tag


@dataclass(frozen=True)
class Page:
    """One page of a file: 2-D `uint8`, upright, with square pixels. `dpi` is only the file's claim."""

    pixels: np.ndarray
    number: int
    dpi: float | None


def iter_pages(path: StrPath) -> Iterator[Page]:
    """Decode the pages one at a time, each at its own resolution. Raises InputError for a file that is not whole."""
    with closing(_rasters(path)) as rasters:
        for number, raster in enumerate(rasters, 1):
            yield square(raster, number)


def load_picture(path: StrPath) -> np.ndarray:
    """The first page in grey, with anything transparent laid over white."""
    return square(first_raster(path), 1).pixels


def load_bitmap(path: StrPath) -> np.ndarray:
    """The first page as 0 and 255. Its pixels are cells, so no resolution tag stretches them."""
    return (first_raster(path).pixels >= 128) * np.uint8(255)


def first_raster(path: StrPath) -> Raster:
    """The first page with its pixels as stored, square or not."""
    with closing(_rasters(path)) as rasters:
        return next(rasters)


def _rasters(path: StrPath) -> Generator[Raster, None, None]:
    try:
        with open(path, "rb") as file:
            yield from _decode(path, file, _kind(path, file.read(1024)))
    except OSError as error:
        raise read_error(path, error) from error


def _kind(path: StrPath, start: bytes) -> str:
    if not start:
        raise InputError(f"{path}: the file is empty; copy or scan it again")
    for kind, signature in _SIGNATURES.items():
        if re.match(signature, start, re.DOTALL):
            return kind
    raise InputError(f"{path}: not an image or a PDF; give a PNG, JPEG, HEIC, TIFF, BMP, PNM or PDF file")


def _decode(path: StrPath, file: BinaryIO, kind: str) -> Iterator[Raster]:
    # Start-up is much of the time that `verify` takes, so each format loads only its own libraries.
    if kind == "PDF":
        from printsafe.files.pdf_pages import read_pdf

        return read_pdf(path, file)
    if kind == "PNM":
        from printsafe.files.pnm import read_pnm

        return iter([read_pnm(path, file)])
    if kind == "PNG":
        from printsafe.files.png import read_plain_png

        if raster := read_plain_png(path, file):
            return iter([raster])
    from printsafe.files.rasters import read_rasters

    return read_rasters(path, file, kind)


def square(raster: Raster, number: int) -> Page:
    """Make pixels square by enlarging the coarser axis, so that a wrong tag can lose nothing."""
    pixels, dpi = raster
    low, high = _PLAUSIBLE_DPI
    if dpi is None or not all(low <= value <= high for value in dpi):
        return Page(pixels, number, None)
    finest, stretch = max(dpi), max(dpi) / min(dpi)
    if stretch > _MOST_STRETCH or pixels.size * stretch > MAX_PIXELS:
        return Page(pixels, number, None)
    if stretch > 1.02:  # less is rounding, and not worth blurring the page for
        import cv2

        size = round(pixels.shape[1] * finest / dpi[0]), round(pixels.shape[0] * finest / dpi[1])
        pixels = cv2.resize(pixels, size, interpolation=cv2.INTER_CUBIC)
    return Page(pixels, number, round(finest, 1))  # PNG and BMP count whole pixels a metre: 600 dpi is 599.9988


def image_format(path: StrPath) -> str:
    """The format that `write_image` would use. Call it early, to refuse a name before any long work."""
    try:
        return _WRITERS[Path(path).suffix.lower()]
    except KeyError:
        raise InputError(f"{path}: cannot write that kind of image; end the name in {', '.join(_WRITERS)}") from None


def write_image(path: StrPath, pixels: np.ndarray, *, dpi: float | None = None) -> None:
    """Write `uint8` grey or RGB pixels atomically, in the format that the suffix names."""
    form = image_format(path)
    if form == "JPEG" and max(pixels.shape) > 65_500:
        raise InputError(f"{path}: too large for JPEG; end the name in .png")
    write_bytes(path, _encode(pixels, form, dpi))


def encode_png(pixels: np.ndarray) -> bytes:
    """`uint8` grey or RGB pixels as a PNG file, at one bit a pixel if they are all 0 or 255."""
    return _encode(pixels, "PNG", None)


def _encode(pixels: np.ndarray, form: str, dpi: float | None) -> bytes:
    from PIL import Image

    if pixels.dtype != np.uint8 or pixels.ndim < 2 or pixels.shape[2:] not in ((), (3,)) or not pixels.size:
        raise InputError(f"an image must be uint8, grey or RGB, and not empty; got {pixels.dtype} {pixels.shape}")
    options: dict[str, Any] = {"dpi": (dpi, dpi)} if dpi and math.isfinite(dpi) and dpi > 0 else {}
    if form == "PNG" and _is_two_level(pixels):
        pixels = pixels > 0
    elif form == "PNG" and pixels.size > 4_000_000:
        options["compress_level"] = 2  # a scan is mostly noise, on which more effort buys little
    elif form == "TIFF":
        options["compression"] = "tiff_adobe_deflate"
    elif form == "JPEG":
        options["quality"] = 95
    buffer = io.BytesIO()
    Image.fromarray(pixels).save(buffer, form, **options)
    return buffer.getvalue()


def _is_two_level(pixels: np.ndarray) -> bool:
    return pixels.ndim == 2 and np.count_nonzero(pixels) == np.count_nonzero(pixels == 255)
