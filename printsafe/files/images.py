"""Scans and pictures in, as upright grey pages; pictures out."""

import io
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath, write_bytes
from printsafe.files.memory import InputFile, MemoryFile, open_binary
from printsafe.files.pictures.decoding import Damaged, PageReader, Raster
from printsafe.files.pictures.kinds import IMAGE_SUFFIXES as IMAGE_SUFFIXES
from printsafe.files.pictures.kinds import SIGNATURE_BYTES, readable_kind
from printsafe.files.versioned import read_error
from printsafe.limits import MAX_PIXELS

_WRITERS = {
    ".png": "PNG", ".tif": "TIFF", ".tiff": "TIFF", ".jpg": "JPEG", ".jpeg": "JPEG", ".bmp": "BMP",
    ".pgm": "PPM", ".pnm": "PPM",
}  # fmt: skip
_PLAUSIBLE_DPI = (10, 20_000)
_MOST_STRETCH = 4.1  # 300 x 1200 dpi; a claim of more is a wrong tag

Colour = Callable[[], np.ndarray | None]
"""Gives a page as `uint8` RGB in the geometry of its grey pixels, or None if it holds no colour."""


def no_colour() -> None:
    return None


@dataclass(frozen=True)
class Page:
    """One page of a file: 2-D `uint8`, upright, with square pixels. `dpi` is only the file's claim.

    `colour` decodes the page again each time that it is called, and costs nothing until then. `is_compressed` says that
    the file was saved in a way that loses fine detail.
    """

    pixels: np.ndarray
    number: int
    dpi: float | None
    colour: Colour = no_colour
    is_compressed: bool = False


@dataclass(frozen=True)
class BadPage:
    """A page that cannot be decoded. `reason` names the file, and the page if there are several."""

    number: int
    reason: str


def count_pages(path: InputFile) -> int:
    """The pages in a file, without decoding any. Raises InputError if the file will not open."""
    with _open(path) as readers:
        return len(readers)


def try_pages(path: InputFile, numbers: range | None = None) -> Iterator[Page | BadPage]:
    """Decode all pages, or those with these numbers, one at a time. Raises InputError if the file will not open."""
    with _open(path) as readers:
        for number, reader in enumerate(readers, 1):
            if numbers is None or number in numbers:
                yield _try_page(path, reader, number, alone=len(readers) == 1)


def iter_pages(path: InputFile) -> Iterator[Page]:
    """As `try_pages`, but a page that is not whole raises InputError too."""
    for page in try_pages(path):
        if isinstance(page, BadPage):
            raise InputError(page.reason)
        yield page


def load_picture(path: InputFile) -> np.ndarray:
    """The first page in grey, with anything transparent laid over white."""
    return square(first_raster(path), 1).pixels


def load_bitmap(path: InputFile) -> np.ndarray:
    """The first page as 0 and 255. Its pixels are cells, so no resolution tag stretches them."""
    return (first_raster(path).pixels >= 128) * np.uint8(255)


def first_raster(path: InputFile) -> Raster:
    """The first page with its pixels as stored, square or not."""
    with _open(path) as readers:
        return readers[0](False)


def _try_page(path: InputFile, reader: PageReader, number: int, *, alone: bool) -> Page | BadPage:
    try:
        raster = reader(False)
    except InputError as error:
        if alone:
            return BadPage(number, str(error))
        if not isinstance(error, Damaged):
            return BadPage(number, f"{path}: page {number}: {str(error).removeprefix(f'{path}: ')}")
        what = f"the file is cut short after page {number - 1}, and any later pages are lost"
        what = what if error.and_the_rest else f"page {number} is cut short or damaged"
        return BadPage(number, f"{path}: {what}; copy or scan it again")
    again = path if isinstance(path, MemoryFile) else Path(path).absolute()
    colour = partial(_colour, again, number, raster.pixels.shape) if raster.coloured else no_colour
    return square(raster, number, colour)


def _colour(path: InputFile, number: int, shape: tuple[int, ...]) -> np.ndarray | None:
    try:
        with _open(path) as readers:
            raster = readers[number - 1](True)
    except (ValueError, IndexError):  # the file has been moved or changed since
        return None
    rgb = raster.pixels
    if rgb.shape != (*shape, 3) or all((row == row[:, :1]).all() for row in rgb):
        return None
    return square(raster, number).pixels


@contextmanager
def _open(path: InputFile) -> Iterator[Sequence[PageReader]]:
    # Start-up is much of the time that `verify` takes, so each format loads only its own libraries.
    try:
        with open_binary(path) as file:
            kind = readable_kind(path, file.read(SIGNATURE_BYTES))
            if kind == "PDF":
                from printsafe.files.pdf.pages import pdf_pages

                with pdf_pages(path) as readers:
                    yield readers
            elif kind == "TIFF":
                from printsafe.files.pictures.tiff import tiff_pages

                yield tiff_pages(path, file)
            else:
                yield [partial(_read_picture, path, file, kind)]
    except OSError as error:
        raise read_error(path, error) from error


def _read_picture(path: InputFile, file: BinaryIO, kind: str, colour: bool) -> Raster:
    if kind == "PNM":
        from printsafe.files.pictures.pnm import read_pnm

        return read_pnm(path, file, colour)
    if kind == "PNG":
        from printsafe.files.pictures.png import read_plain_png

        if raster := read_plain_png(path, file, colour):
            return raster
    from printsafe.files.pictures.rasters import read_picture

    return read_picture(path, file, kind, colour)


def square(raster: Raster, number: int, colour: Colour = no_colour) -> Page:
    """Make pixels square by enlarging the coarser axis, so that a wrong tag can lose nothing."""
    pixels, dpi = raster.pixels, raster.dpi
    height, width = pixels.shape[:2]
    low, high = _PLAUSIBLE_DPI
    if dpi is None or not all(low <= value <= high for value in dpi):
        return Page(pixels, number, None, colour, raster.is_compressed)
    finest, stretch = max(dpi), max(dpi) / min(dpi)
    if stretch > _MOST_STRETCH or height * width * stretch > MAX_PIXELS:
        return Page(pixels, number, None, colour, raster.is_compressed)
    if stretch > 1.02:  # less is rounding, and not worth blurring the page for
        import cv2

        size = round(width * finest / dpi[0]), round(height * finest / dpi[1])
        pixels = cv2.resize(pixels, size, interpolation=cv2.INTER_CUBIC)
    # PNG and BMP count whole pixels a metre: 600 dpi is 599.9988.
    return Page(pixels, number, round(finest, 1), colour, raster.is_compressed)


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
    elif form == "PNG" and pixels.size > 500_000:
        options["compress_level"] = 1  # a scan or a halftone is mostly noise, on which more effort buys little
    elif form == "TIFF":
        options["compression"] = "tiff_adobe_deflate"
    elif form == "JPEG":
        options["quality"] = 95
    buffer = io.BytesIO()
    Image.fromarray(pixels).save(buffer, form, **options)
    return buffer.getvalue()


def _is_two_level(pixels: np.ndarray) -> bool:
    return pixels.ndim == 2 and np.count_nonzero(pixels) == np.count_nonzero(pixels == 255)
