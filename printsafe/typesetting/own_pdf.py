"""What must be known of the user's own PDF before a seal goes on it."""

import io
import math
import os
import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import NamedTuple

import numpy as np
import pikepdf
import pypdfium2 as pdfium

from printsafe.errors import InputError
from printsafe.files.memory import InputFile, MemoryFile
from printsafe.files.pdf.repair import FAULTS
from printsafe.files.pictures.decoding import damaged, quietly
from printsafe.files.versioned import read_error
from printsafe.typesetting.bitmap import PageGrid
from printsafe.typesetting.paper import POINTS_PER_INCH

PHOTO_MM, ROSETTE_MM = (36, 46), (40, 40)  # a compact seal's picture, as on the certificate
UNPRINTABLE_MM = 5

_PRINTS = 4  # an annotation's flag
_LARGEST_PAGE_POINTS = 14_400  # PDF's own limit
# For each /Rotate: where right and up on the shown page point, and which of a box's numbers are its top left.
_TURNS = {
    0: ((1, 0, 0, 1), (0, 3)),
    90: ((0, 1, -1, 0), (0, 1)),
    180: ((-1, 0, 0, -1), (2, 1)),
    270: ((0, -1, 1, 0), (2, 3)),
}

Rectangle = tuple[float, float, float, float]


class OwnPage(NamedTuple):
    """A page, counted from 1, as a viewer shows it. `size` is in dots."""

    number: int
    grid: PageGrid
    size: tuple[int, int]
    nesting: tuple[int, int]  # the `q` to add before the page's own drawing, and the `Q` after it

    def make_ready(self, pdf: pikepdf.Pdf, page: pikepdf.Page) -> None:
        """Put the page on whole dots, and close its drawing, so that more can follow it."""
        page.obj.MediaBox = self._on_whole_dots(rectangle(page.mediabox))
        if "/CropBox" in page.obj:
            page.obj.CropBox = self._on_whole_dots(rectangle(page.cropbox))
        page.contents_add(pdf.make_stream(b"q\n" * self.nesting[0]), prepend=True)
        page.contents_add(pdf.make_stream(b"\nQ" * self.nesting[1]))

    def _on_whole_dots(self, box: Rectangle) -> list[float]:
        """`box`, grown by less than a dot. Renderers stretch or shift a page that is not a whole number of dots."""
        dot = POINTS_PER_INCH / self.grid.dpi

        def snap(edge: float, origin: float) -> float:
            dots = abs(edge - origin) / dot
            if abs(dots - round(dots)) < 1e-6:
                return edge
            # A hair short, or rounding in the renderer would add a row.
            return round(origin + math.copysign(max(0, _whole(dots) - 0.002) * dot, edge - origin), 6)

        return list(map(snap, box, self.grid.matrix[4:] * 2))


def measure_page(path: InputFile, page: pikepdf.Page, number: int, dpi: int) -> OwnPage:
    media, crop = rectangle(page.mediabox), rectangle(page.cropbox)
    shown = (*map(max, media[:2], crop[:2]), *map(min, media[2:], crop[2:]))
    rotation, lengths = int(page.obj.get("/Rotate", 0)) % 360, (shown[2] - shown[0], shown[3] - shown[1])
    if rotation not in _TURNS or not all(0 < length <= _LARGEST_PAGE_POINTS for length in lengths):
        raise InputError(f"{path}: page {number} has an impossible size or rotation; export the PDF again")
    axes, (x, y) = _TURNS[rotation]
    width, height = (_whole(length * dpi / POINTS_PER_INCH) for length in lengths)
    size = (height, width) if rotation % 180 else (width, height)
    return OwnPage(number, PageGrid(dpi, (*axes, shown[x], shown[y])), size, _drawing_nesting(page))


def _whole(dots: float) -> int:
    return math.ceil(dots - 0.01)


def draw_page(pdf: bytes, number: int, dpi: float) -> np.ndarray:
    """A page in grey, of a PDF that was just written here and so is known to be whole."""
    with quietly(), closing(pdfium.PdfDocument(pdf)) as document, closing(document[number - 1]) as page:
        return np.array(page.render(dpi / POINTS_PER_INCH, grayscale=True).to_pil())


def rectangle(array: pikepdf.Object) -> Rectangle:
    x1, y1, x2, y2 = (float(number) for number in array.as_list())
    return min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2)


def refuse_unstampable(path: InputFile, pdf: pikepdf.Pdf, page: pikepdf.Page) -> None:
    # A PDF that needs a password to open never gets here. One with an owner's password alone says what it permits.
    if not (pdf.owner_password_matched or (pdf.allow.modify_other and pdf.allow.print_highres)):
        what = "printing at full quality" if pdf.allow.modify_other else "changes"
        raise InputError(f"{path}: the PDF is encrypted, and its owner forbids {what}; ask for a copy that allows it")
    if float(page.obj.get("/UserUnit", 1)) != 1:
        raise InputError(f"{path}: the page has its own unit (UserUnit), which renderers disagree on; export it again")
    # An object's text takes in the dictionaries nested in it, and a signature may be one of those.
    containers = (item for item in pdf.objects if isinstance(item, pikepdf.Dictionary | pikepdf.Array))
    if any(re.search(rb"/ByteRange (\[|\d+ \d+ R)", item.unparse(resolved=True)) for item in containers):
        raise InputError(f"{path}: the PDF is signed, and a seal would break the signature; stamp it before signing")


def _drawing_nesting(page: pikepdf.Page) -> tuple[int, int]:
    """How to wrap a page's drawing so that none of its transforms or clips reach the seal, balanced or not."""
    depth = lowest = 0
    for instruction in pikepdf.parse_content_stream(page, "q Q"):
        depth += 1 if str(instruction.operator) == "q" else -1
        lowest = min(lowest, depth)
    return 1 - lowest, 1 - lowest + depth


def printed_annotations(page: pikepdf.Page) -> Iterator[Rectangle]:
    for note in page.obj.get("/Annots", pikepdf.Array()).as_list():
        if (
            isinstance(note, pikepdf.Dictionary)
            and note.get("/Subtype") != "/Link"
            and int(note.get("/F", 0)) & _PRINTS
        ):
            yield rectangle(note.Rect)


@contextmanager
def opened(path: InputFile) -> Iterator[pikepdf.Pdf]:
    try:
        with quietly(), pikepdf.open(io.BytesIO(path.data) if isinstance(path, MemoryFile) else os.fspath(path)) as pdf:
            yield pdf
    except InputError:
        raise
    except OSError as error:
        raise read_error(path, error) from error
    except FAULTS as error:
        raise damaged(path, "PDF") from error
