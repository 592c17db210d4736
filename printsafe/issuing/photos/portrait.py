"""The ordinary colour photo that a design's {photo} prints."""

import io

from PIL import Image, ImageOps

from printsafe.files.images import iter_pages
from printsafe.files.memory import InputFile
from printsafe.issuing.photos.framing import Framing, framed, study

_DPI = 400  # finer than a printer's colour screen


def colour_portrait(photo: InputFile, dots: tuple[int, int], printer_dpi: int, framing: Framing | None = None) -> bytes:
    """A JPEG of the head and shoulders, for a place of so many printer dots."""
    page = next(iter_pages(photo))
    size = (max(1, round(dots[0] * _DPI / printer_dpi)), max(1, round(dots[1] * _DPI / printer_dpi)))
    pixels, framing = page.pixels if (colour := page.colour()) is None else colour, framing or study(page.pixels)
    if framing.is_logo:
        picture = ImageOps.pad(Image.fromarray(pixels), size, Image.Resampling.LANCZOS, "white")
    else:
        part = framed(pixels, framing, size[1] / size[0], 2 * max(size))
        picture = ImageOps.fit(Image.fromarray(part), size, Image.Resampling.LANCZOS)
    picture.save(jpeg := io.BytesIO(), "JPEG", quality=90)
    return jpeg.getvalue()
