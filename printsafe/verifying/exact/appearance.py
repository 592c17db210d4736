"""All that a PDF page shows and holds, laid on the pixels of the issued page."""

from contextlib import closing
from dataclasses import dataclass
from typing import Any

import numpy as np
import pypdfium2.raw as raw

from printsafe.files.pdf.layers import find_layers
from printsafe.files.pdf.text import Note, Text, moved, read_notes, read_text
from printsafe.files.pdf.views import draw_view, only, show_fields, viewed_pdf
from printsafe.records.page_drawing import FINER

COARSER = 2  # colours are drawn at this fraction of the resolution
_FINE_DPI = 590  # a one-bit image this fine is drawn as sharply as type, and needs no allowance


@dataclass(frozen=True, eq=False)
class View:
    """The page in `grey`, and more coarsely in `colours` if those are known."""

    grey: np.ndarray
    colours: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Appearance:
    """`views` has the page as printed and, if that differs, as shown on a screen. Boxes are in their pixels.

    `pictures` is the page with only its images, if it has any besides seals. `text` is None if it is not known.
    `is_sharp` means that its one-bit images have not been reduced.
    """

    views: list[View]
    pictures: np.ndarray | None = None
    text: Text | None = None
    notes: tuple[Note, ...] = ()
    is_sharp: bool = True


def appearance(page: Any, to_pixels: np.ndarray, shape: tuple[int, int]) -> Appearance:
    """`to_pixels` takes points on the page as shown."""
    text, notes = read_text(page), read_notes(page)
    show_fields(page)
    coarse = np.diag([1 / COARSER, 1 / COARSER, 1]) @ to_pixels, (-(-shape[0] // COARSER), -(-shape[1] // COARSER))
    views: list[View] = []
    for printing in True, False:
        colours = _draw(page, *coarse, printing=printing, colour=True)
        if not (views and views[0].colours is not None and np.array_equal(colours, views[0].colours)):
            views.append(View(_draw(page, to_pixels, shape, printing=printing, finer=FINER), colours))
    pictures, layers = None, find_layers(page)
    is_sharp = all(layer.dpi > _FINE_DPI for layer in layers if layer.is_bilevel)
    if not (is_sharp and all(layer.is_bilevel for layer in layers)):
        with only(page, [raw.FPDF_PAGEOBJ_IMAGE]):
            pictures = _draw(page, to_pixels, shape, printing=True)
    placed = tuple(note._replace(box=moved(note.box, to_pixels)[0]) for note in notes)
    return Appearance(views, pictures, text._replace(boxes=moved(text.boxes, to_pixels)), placed, is_sharp)


def unveiled_view(unveiled: bytes, number: int, to_pixels: np.ndarray, shape: tuple[int, int]) -> View:
    with viewed_pdf(unveiled) as pdf, closing(pdf[number - 1]) as page:
        show_fields(page)
        return View(_draw(page, to_pixels, shape, printing=False, finer=FINER))


def _draw(page: Any, to_pixels: np.ndarray, shape: tuple[int, int], **options: Any) -> np.ndarray:
    """pdfium also draws what lies beyond the page's edges, which no viewer shows."""
    drawn = draw_view(page, to_pixels, shape, **options)
    [[left, top, right, bottom]] = moved(np.array([[0, 0, *page.get_size()]]), to_pixels).round().clip(0).astype(int)
    drawn[:top] = drawn[bottom:] = drawn[:, :left] = drawn[:, right:] = 255
    return drawn
