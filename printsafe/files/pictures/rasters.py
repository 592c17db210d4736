"""The image formats whose headers Pillow reads."""

import io
import os
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any, BinaryIO

import numpy as np
from PIL import Image, ImageSequence

from printsafe.errors import InputError
from printsafe.files.memory import InputFile
from printsafe.files.pictures.decoding import Raster, check_size, damaged, photo_shrink, quietly
from printsafe.files.pictures.grey import bands, to_eight_bits, upright, white_level
from printsafe.files.pictures.jpeg_layout import is_coarsely_quantised

# Only the module that the content calls for is loaded. Pillow's own search would also try EPS, by running Ghostscript.
_READERS = {
    "AVIF": ("AvifImageFile", "PIL.AvifImagePlugin"),
    "BMP": ("BmpImageFile", "PIL.BmpImagePlugin"),
    "GIF": ("GifImageFile", "PIL.GifImagePlugin"),
    "HEIC": ("HeifImageFile", "pi_heif.as_plugin", "pillow_heif.as_plugin"),
    "JPEG": ("JpegImageFile", "PIL.JpegImagePlugin"),
    "JPEG 2000": ("Jpeg2KImageFile", "PIL.Jpeg2KImagePlugin"),
    "PNG": ("PngImageFile", "PIL.PngImagePlugin"),
    "text PNM": ("PpmImageFile", "PIL.PpmImagePlugin"),
    "WebP": ("WebPImageFile", "PIL.WebPImagePlugin"),
}
ORIENTATION = 274
_LOST_DATA = re.compile(r"premature|bad code word|not enough data|read error", re.IGNORECASE)


def read_picture(path: InputFile, file: BinaryIO, kind: str, colour: bool) -> Raster:
    """The main picture of a file that has no pages."""
    reader = _reader(path, kind)
    with decoding(path, kind):
        if kind in ("AVIF", "HEIC"):
            _check_boxes(path, file, kind)
        file.seek(0)
        if kind == "JPEG":
            from printsafe.files.pictures.jpeg import decode_jpeg

            data, pixels = decode_jpeg(path, file.read(), "colour" if colour else "grey")
            image = reader(io.BytesIO(data))
        else:
            image = reader(file)
            if kind == "HEIC" and (shrink := photo_shrink(path, *image.size)) > 1:
                pixels = _shrunk_heic(reader, file, shrink, colour)
            else:
                check_size(path, *image.size)
                pixels = pixels_of(path, image, colour)
        dpi, scale = claimed_dpi(image), max(pixels.shape[:2]) / max(image.size)
        dpi = dpi and (dpi[0] * scale, dpi[1] * scale)
        is_compressed = kind == "JPEG" and is_coarsely_quantised(data)
        return upright(Raster(pixels, dpi, has_colour(image), is_compressed), _orientation(image))


def _shrunk_heic(reader: Any, file: BinaryIO, shrink: int, colour: bool) -> np.ndarray:
    """libheif decodes only the whole picture. Shrinking it in libheif's own memory saves Pillow's larger copy."""
    import cv2

    file.seek(0)
    whole = import_module(reader.__module__.partition(".")[0]).open_heif(file, remove_stride=False)
    channels = len(whole.mode)
    rows = np.frombuffer(whole.data, np.uint8).reshape(-1, whole.stride)[: whole.size[1], : whole.size[0] * channels]
    small = cv2.resize(rows.reshape(len(rows), -1, channels), None, None, 1 / shrink, 1 / shrink, cv2.INTER_AREA)
    return np.asarray(_flatten(Image.fromarray(small), "RGB" if colour else "L"))


def as_tiff(name: str, image: Image.Image) -> bytes:
    """A caller's image as an uncompressed file, upright and with its resolution. An open TIFF keeps all its pages."""
    from PIL.TiffImagePlugin import AppendingTiffWriter

    file = io.BytesIO()
    with decoding(name, image.format or "image"), AppendingTiffWriter(file) as writer:
        shown = image.tell()
        for frame in ImageSequence.Iterator(image) if image.format == "TIFF" else [image]:
            check_size(name, *frame.size)
            stored = Raster(pixels_of(name, frame, has_colour(frame)), claimed_dpi(frame))
            pixels, dpi, *_ = upright(stored, _orientation(frame))
            is_claimed = dpi and all(0 < value < 1e6 for value in dpi)
            Image.fromarray(pixels).save(writer, "TIFF", **({"dpi": dpi} if is_claimed else {}))
            writer.newFrame()
        image.seek(shown)
    return file.getvalue()


def _reader(path: InputFile, kind: str) -> Any:
    name, *modules = _READERS[kind]
    for module in modules:
        with suppress(ImportError):
            plugin = import_module(module)
            if getattr(plugin, "SUPPORTED", True):  # Pillow can be built without AVIF or WebP
                return getattr(plugin, name)
    package = "pillow-heif" if kind == "HEIC" else "--upgrade pillow"
    raise InputError(f"{path}: no {kind} decoder is installed; save it as PNG or JPEG, or run `pip install {package}`")


@contextmanager
def decoding(path: InputFile, kind: str) -> Iterator[None]:
    """Turn whatever Pillow raises, and the lost data that its libraries only mention, into one refusal."""
    with quietly() as complaints:
        # Pillow's own limit is below A3 at 1200 dpi; `check_size` stands in for it.
        limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # a damaged header can raise nearly anything
            raise damaged(path, kind) from error
        finally:
            Image.MAX_IMAGE_PIXELS = limit
        if _LOST_DATA.search(complaints()):
            raise damaged(path, kind)


def _check_boxes(path: InputFile, file: BinaryIO, kind: str) -> None:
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
            raise damaged(path, kind)


def is_deep(image: Image.Image) -> bool:
    return image.mode.startswith(("I", "F"))


def has_colour(image: Image.Image) -> bool:
    return not is_deep(image) and image.mode not in ("1", "L", "LA")


def pixels_of(path: InputFile, image: Image.Image, colour: bool) -> np.ndarray:
    """Eight bits of grey or, if `colour`, of red, green and blue."""
    image.load()
    width, height = image.size
    sample = np.uint8 if not is_deep(image) else {"I": np.int32, "F": np.float32}.get(image.mode, np.uint16)
    samples = np.empty((height, width, 3) if colour else (height, width), sample)
    for rows in bands(samples.shape):
        band = image.crop((0, rows.start, width, rows.stop))
        samples[rows] = np.asarray(band if is_deep(image) else _flatten(band, "RGB" if colour else "L"))
    if not is_deep(image):
        return samples
    if image.mode == "F" and not np.isfinite(samples).all():
        raise InputError(f"{path}: some pixels are not numbers (NaN or infinity); save it as an 8-bit image")
    pixels = to_eight_bits(samples, white_level(samples))
    if "transparency" in image.info:
        pixels[samples == image.info["transparency"]] = 255
    return pixels


def _flatten(band: Image.Image, mode: str) -> Image.Image:
    """In `mode`, with whatever is transparent laid over white paper."""
    if band.mode == "LAB" and mode == "L":
        return band.getchannel("L")
    if not band.has_transparency_data:
        return band.convert(mode)
    band = band.convert("RGBA")
    return Image.composite(band.convert(mode), Image.new(mode, band.size, "white"), band.getchannel("A"))


def claimed_dpi(image: Image.Image) -> tuple[float, float] | None:
    try:
        across, down = image.info["dpi"]
        return float(across), float(down)
    except (KeyError, TypeError, ValueError, ZeroDivisionError):
        return None


def _orientation(image: Image.Image) -> object:
    try:
        return image.getexif().get(ORIENTATION)
    except Exception:  # broken EXIF data is no reason to refuse whole pixels
        return None
