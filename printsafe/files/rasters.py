"""The image formats whose headers Pillow reads."""

import os
import re
import struct
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, BinaryIO

import numpy as np
from PIL import Image

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.files.decoding import Raster, check_pages, check_size, damaged, quietly
from printsafe.files.grey import bands, to_eight_bits, upright, white_level

# Only the module that the content calls for is loaded. Pillow's own search would also try EPS, by running Ghostscript.
_READERS = {
    "BMP": ("PIL.BmpImagePlugin", "BmpImageFile"),
    "GIF": ("PIL.GifImagePlugin", "GifImageFile"),
    "HEIC": ("pi_heif.as_plugin", "HeifImageFile"),
    "JPEG": ("PIL.JpegImagePlugin", "JpegImageFile"),
    "JPEG 2000": ("PIL.Jpeg2KImagePlugin", "Jpeg2KImageFile"),
    "PNG": ("PIL.PngImagePlugin", "PngImageFile"),
    "text PNM": ("PIL.PpmImagePlugin", "PpmImageFile"),
    "WebP": ("PIL.WebPImagePlugin", "WebPImageFile"),
}
_SUBFILE_TYPE, _PHOTOMETRIC, _ORIENTATION, _X_RESOLUTION, _Y_RESOLUTION = 254, 262, 274, 282, 283
_STRIPS, _TILES = (273, 279), (324, 325)  # the tags of their offsets and lengths
_THUMBNAIL_OR_MASK = 0b101
_LOST_DATA = re.compile(r"premature|bad code word|not enough data|read error", re.IGNORECASE)


def read_rasters(path: StrPath, file: BinaryIO, kind: str) -> Iterator[Raster]:
    """Each page of a TIFF file, or the main picture of any other."""
    with _decoding(path, kind):
        file.seek(0)
        image, frames = _open_tiff(path, file) if kind == "TIFF" else _open_picture(path, file, kind)
    for frame in frames:
        with _decoding(path, kind) as complaints:
            image.seek(frame)
            check_size(path, *image.size)
            raster = _read_frame(path, file, image, kind)
            if _LOST_DATA.search(complaints()):
                raise damaged(path, kind)
            image.im = None  # Pillow's copy of the page, up to four times the size of ours
        yield raster


@contextmanager
def _decoding(path: StrPath, kind: str) -> Iterator[Callable[[], str]]:
    with quietly() as complaints:
        # Pillow's own limit is below A3 at 1200 dpi; `check_size` stands in for it.
        limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
        try:
            yield complaints
        except (InputError, MemoryError):
            raise
        except Exception as error:  # a damaged header can raise nearly anything
            raise damaged(path, kind) from error
        finally:
            Image.MAX_IMAGE_PIXELS = limit


def _read_frame(path: StrPath, file: BinaryIO, image: Any, kind: str) -> Raster:
    if kind == "TIFF":
        return _read_tiff_page(path, file, image)
    pixels = _jpeg_pixels(path, file) if kind == "JPEG" else _grey(path, image)
    return upright(Raster(pixels, _dpi(image)), _orientation(image))


def _jpeg_pixels(path: StrPath, file: BinaryIO) -> np.ndarray:
    from printsafe.files.jpeg import decode_jpeg

    file.seek(0)
    pixels = decode_jpeg(file.read())
    if pixels is None:
        raise damaged(path, "JPEG")
    return pixels


def _open_picture(path: StrPath, file: BinaryIO, kind: str) -> tuple[Any, list[int]]:
    if kind == "HEIC":
        _check_boxes(path, file)
        file.seek(0)
    module, name = _READERS[kind]
    image = getattr(import_module(module), name)(file)
    return image, [image.tell()]


def _check_boxes(path: StrPath, file: BinaryIO) -> None:
    """libheif leaves the missing tiles of a cut file blank, so see that the box with the image data is all there."""
    position, end = 0, file.seek(0, os.SEEK_END)
    while position + 16 <= end:
        file.seek(position)
        length, name, long_length = struct.unpack(">I4sQ", file.read(16))
        length = long_length if length == 1 else length
        if length < 8:  # the box runs to the end of the file
            return
        position += length
        if name == b"mdat" and position > end:
            raise damaged(path, "HEIC")


def _open_tiff(path: StrPath, file: BinaryIO) -> tuple[Any, list[int]]:
    """The image, and the frames of it that are pages. Every directory is read now, so that a cut file yields none."""
    from PIL.TiffImagePlugin import MM, OPEN_INFO, TiffImageFile

    # Pillow knows 16-bit grey with white as zero in the other byte order only.
    OPEN_INFO.setdefault((MM, 0, (1,), 1, (16,), ()), ("I;16B", "I;16B"))
    pages: list[int] = []
    with warnings.catch_warnings():
        # It takes a directory that is cut off for the last one, and only warns.
        warnings.filterwarnings("error", "Corrupt EXIF data|Truncated File Read")
        image = TiffImageFile(file)
        while True:
            if not image.tag_v2.get(_SUBFILE_TYPE, 0) & _THUMBNAIL_OR_MASK:
                pages.append(image.tell())
            check_pages(path, max(len(pages), image.tell() // 3))
            try:
                image.seek(image.tell() + 1)
            except EOFError:
                return image, pages or [0]


def _read_tiff_page(path: StrPath, file: BinaryIO, image: Any) -> Raster:
    tags = image.tag_v2
    offsets, lengths = (tags.get(tag, ()) for tag in (_TILES if _TILES[0] in tags else _STRIPS))
    size = os.fstat(file.fileno()).st_size
    if image.use_load_libtiff and any(start + length > size for start, length in zip(offsets, lengths, strict=False)):
        raise damaged(path, "TIFF")
    # Pillow turns a TIFF page upright as it loads it, but not its resolution.
    dpi = _dpi(image) if _X_RESOLUTION in tags and _Y_RESOLUTION in tags else None
    if dpi and tags.get(_ORIENTATION) in (5, 6, 7, 8):
        dpi = dpi[1], dpi[0]
    pixels = _grey(path, image)
    if _is_deep(image) and tags.get(_PHOTOMETRIC) == 0:  # Pillow inverts only up to 8 bits
        np.invert(pixels, out=pixels)
    return Raster(pixels, dpi)


def _is_deep(image: Image.Image) -> bool:
    return image.mode.startswith(("I", "F"))


def _grey(path: StrPath, image: Image.Image) -> np.ndarray:
    image.load()
    width, height = image.size
    sample = np.uint8 if not _is_deep(image) else {"I": np.int32, "F": np.float32}.get(image.mode, np.uint16)
    samples = np.empty((height, width), sample)
    for rows in bands(samples.shape):
        band = image.crop((0, rows.start, width, rows.stop))
        samples[rows] = np.asarray(band if _is_deep(image) else _flatten(band))
    if not _is_deep(image):
        return samples
    if image.mode == "F" and not np.isfinite(samples).all():
        raise InputError(f"{path}: some pixels are not numbers (NaN or infinity); save it as an 8-bit image")
    pixels = to_eight_bits(samples, white_level(samples))
    if "transparency" in image.info:
        pixels[samples == image.info["transparency"]] = 255
    return pixels


def _flatten(band: Image.Image) -> Image.Image:
    """Grey, with whatever is transparent laid over white paper."""
    if band.mode == "LAB":
        return band.getchannel("L")
    if not band.has_transparency_data:
        return band.convert("L")
    grey, alpha = band.convert("RGBA").convert("LA").split()
    return Image.composite(grey, Image.new("L", band.size, 255), alpha)


def _dpi(image: Image.Image) -> tuple[float, float] | None:
    try:
        across, down = image.info["dpi"]
        return float(across), float(down)
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        return None


def _orientation(image: Image.Image) -> object:
    try:
        return image.getexif().get(_ORIENTATION)
    except Exception:  # broken EXIF data is no reason to refuse whole pixels
        return None
