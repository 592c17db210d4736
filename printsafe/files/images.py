"""Scans and pictures in, as upright grey pages; pictures out."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath, write_bytes
from printsafe.files.records import read_error

IMAGE_SUFFIXES = frozenset(".bmp .gif .heic .heif .jpeg .jpg .pbm .pdf .pgm .png .pnm .ppm .tif .tiff .webp".split())


@dataclass(frozen=True)
class Page:
    pixels: np.ndarray
    number: int
    dpi: float | None


def iter_pages(path: StrPath) -> Iterator[Page]:
    from PIL import Image, ImageOps, ImageSequence

    Image.MAX_IMAGE_PIXELS = None
    try:
        with open(path, "rb") as file:
            head = file.read(1024)
    except OSError as error:
        raise read_error(path, error) from error
    if b"%PDF-" in head:
        from printsafe.files.pdf_pages import render_page

        yield Page(render_page(path, 600), 1, 600)
        return
    try:
        with Image.open(path) as image:
            for number, frame in enumerate(ImageSequence.Iterator(image), 1):
                upright = ImageOps.exif_transpose(frame)
                if upright.has_transparency_data:
                    upright = Image.alpha_composite(Image.new("RGBA", upright.size, "white"), upright.convert("RGBA"))
                dpi = frame.info.get("dpi")
                yield Page(np.array(upright.convert("L")), number, float(dpi[0]) if dpi else None)
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError(f"{path}: not an image that can be read; save or scan it again") from error


def load_picture(path: StrPath) -> np.ndarray:
    return next(iter_pages(path)).pixels


def load_bitmap(path: StrPath) -> np.ndarray:
    return (load_picture(path) >= 128).astype(np.uint8) * np.uint8(255)


def _encode(pixels: np.ndarray, form: str, dpi: float | None) -> bytes:
    from PIL import Image

    two_level = form == "PNG" and pixels.ndim == 2 and not ((pixels != 0) & (pixels != 255)).any()
    buffer = io.BytesIO()
    Image.fromarray(pixels > 0 if two_level else pixels).save(buffer, form, **({"dpi": (dpi, dpi)} if dpi else {}))
    return buffer.getvalue()


def encode_png(pixels: np.ndarray) -> bytes:
    return _encode(pixels, "PNG", None)


def write_image(path: StrPath, pixels: np.ndarray, *, dpi: float | None = None) -> None:
    from PIL import Image

    write_bytes(path, _encode(pixels, Image.registered_extensions()[Path(path).suffix.lower()], dpi))
