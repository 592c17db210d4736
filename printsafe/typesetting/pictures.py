"""A template's pictures and an office's logo, in colour. A PDF among them stays a drawing."""

import io
import zlib
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import pikepdf
from pikepdf import Name
from PIL import Image, ImageOps

from printsafe.errors import InputError
from printsafe.files.images import iter_pages
from printsafe.files.memory import MemoryFile
from printsafe.files.pdf.pages import page_facts
from printsafe.files.versioned import read_bytes
from printsafe.typesetting.own_pdf import opened, rectangle

_PICTURE_PIXELS = 2400  # the longer side that is kept
_BACKGROUND_PIXELS = 5000  # A3 at 300 dpi
_LOGO_PIXELS = (1200, 480)  # 600 dpi at 50 × 20 mm
_BLANK = 243  # lighter than this is paper, or a JPEG's ripples
_SPACES = {"L": Name.DeviceGray, "RGB": Name.DeviceRGB}


class Artwork(NamedTuple):
    """A PDF whose first page is the picture, and that page's size in points as it is shown."""

    file: MemoryFile
    width: float
    height: float
    is_drawing: bool

    def as_form(self, pdf: pikepdf.Pdf) -> pikepdf.Object:
        with opened(self.file) as source:
            page = source.pages[0]
            page.obj.TrimBox = page.cropbox  # a form takes that box, and the size was measured on this one
            form = page.as_form_xobject()
            shown = pikepdf.Matrix(*map(float, form.get("/Matrix", pikepdf.Matrix().shorthand)))
            corner = shown.transform(pikepdf.Rectangle(*rectangle(form.BBox)))
            form.Matrix = (shown @ pikepdf.Matrix(1, 0, 0, 1, -corner.llx, -corner.lly)).shorthand
            form.write(form.read_bytes())
            return pdf.copy_foreign(form)


def modified(path: Path) -> float:
    """Given to the functions here, so that their caches never serve an old version of a file."""
    return path.stat().st_mtime if path.exists() else 0


def is_pdf(path: Path) -> bool:
    return path.suffix.lower() == ".pdf"


@lru_cache(maxsize=8)
def open_picture(path: Path, modified: float, longest: int = _PICTURE_PIXELS) -> Image.Image:
    page = next(iter_pages(path))  # which checks the file, and opens kinds that Pillow cannot
    try:
        with Image.open(path) as file:
            is_colour = file.mode in ("RGB", "RGBA", "P", "LA", "CMYK")
            picture = ImageOps.exif_transpose(file).convert("RGBA") if is_colour else Image.fromarray(page.pixels)
    except (OSError, Image.DecompressionBombError):
        picture = Image.fromarray(page.pixels if (colour := page.colour()) is None else colour)
    picture.thumbnail((longest, longest))
    return picture


@lru_cache(maxsize=4)
def open_logo(path: Path, modified: float) -> Image.Image:
    """A logo without its blank margins, so that it lines up with the text."""
    picture = open_picture(path, modified).convert("RGBA")
    inked = _on_white(picture).convert("L").point(lambda tone: 255 * (tone < _BLANK)).getbbox()
    if inked is None:
        raise InputError(f"{path}: the logo would not show on white paper; give its dark or coloured version")
    logo = picture.crop(inked)
    logo.thumbnail(_LOGO_PIXELS)
    return logo.convert("RGB") if logo.getchannel("A").getextrema() == (255, 255) else logo


@lru_cache(maxsize=8)
def open_artwork(path: Path, modified: float) -> Artwork:
    """A PDF as it is, or a picture as a page, which is then compressed once and not for each document."""
    if is_pdf(path):
        width, height = (facts := page_facts(path)[0]).width, facts.height
        return Artwork(MemoryFile(str(path), read_bytes(path)), width, height, is_drawing=True)
    picture = _on_white(open_picture(path, modified, _BACKGROUND_PIXELS))
    with pikepdf.new() as pdf:
        if path.suffix.lower() in (".jpg", ".jpeg"):
            picture.save(jpeg := io.BytesIO(), "JPEG", quality=95, subsampling=0)
            image = jpeg_image(pdf, jpeg.getvalue())
        else:
            image = _image(pdf, zlib.compress(picture.tobytes()), picture, Name.FlateDecode)
        page = pdf.add_blank_page(page_size=(max(3, picture.width), max(3, picture.height)))
        name = page.add_resource(image, Name.XObject, Name.Picture)
        page.contents_add(pdf.make_stream(f"{picture.width} 0 0 {picture.height} 0 0 cm {name} Do".encode()))
        pdf.save(output := io.BytesIO())
    return Artwork(MemoryFile(str(path), output.getvalue()), *picture.size, is_drawing=False)


def jpeg_image(pdf: pikepdf.Pdf, jpeg: bytes) -> pikepdf.Object:
    with Image.open(io.BytesIO(jpeg)) as picture:
        return _image(pdf, jpeg, picture, Name.DCTDecode)


def _image(pdf: pikepdf.Pdf, data: bytes, picture: Image.Image, encoding: Name) -> pikepdf.Object:
    size = {"Width": picture.width, "Height": picture.height, "BitsPerComponent": 8}
    return pdf.make_stream(
        data, Type=Name.XObject, Subtype=Name.Image, ColorSpace=_SPACES[picture.mode], Filter=encoding, **size
    )


def _on_white(picture: Image.Image) -> Image.Image:
    return Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture.convert("RGBA")).convert("RGB")
