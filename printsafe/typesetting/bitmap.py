"""Puts a bitmap on a PDF page so that each pixel lands on one printer dot."""

import io
import zlib
from typing import NamedTuple

import numpy as np
import pikepdf
from pikepdf import Name

from printsafe.typesetting.paper import POINTS_PER_INCH

# Renderers round an image's edges outward. Edges just inside whole dots keep them from adding a row.
_INSET_DOTS = 0.01


class PageGrid(NamedTuple):
    """The printer's dots on a page as shown. `matrix` takes points right and up from its top left to PDF space."""

    dpi: int
    matrix: tuple[float, float, float, float, float, float]


def operands(*numbers: float) -> str:
    """Numbers as a PDF's drawing takes them."""
    return " ".join(f"{number:.6f}" for number in numbers)


def place_dots(
    pdf: pikepdf.Pdf, page: pikepdf.Page, grid: PageGrid, dots: np.ndarray, at: tuple[int, int], *, margin: int = 0
) -> None:
    """Draw `dots` (0 for ink) over the page, `at` dots from its top left, and clear `margin` dots around them."""
    height, width = dots.shape
    # When CUPS shifts the page by part of a dot, Poppler enlarges an image by a row. It would smooth a picture to do
    # that, but of a stencil it only repeats the outermost row, and so that row is left empty.
    stencil = np.pad(dots, 1, constant_values=255)
    image = pdf.make_stream(
        zlib.compress(np.packbits(stencil, axis=1).tobytes(), 4),
        Type=Name.XObject,
        Subtype=Name.Image,
        Width=width + 2,
        Height=height + 2,
        ImageMask=True,
        BitsPerComponent=1,
        Filter=Name.FlateDecode,
    )
    name = _add_image(page, image)
    dot = POINTS_PER_INCH / grid.dpi

    def rectangle(grown: float) -> tuple[float, float, float, float]:
        left, bottom = at[0] - grown, -(at[1] + height + grown)
        return left * dot, bottom * dot, (width + 2 * grown) * dot, (height + 2 * grown) * dot

    left, bottom, across, up = rectangle(1 - _INSET_DOTS)
    # A tagged PDF must mark as an artifact whatever is not in its structure, and any other PDF ignores the mark.
    drawing = (
        f"\n/Artifact BMC q {operands(*grid.matrix)} cm 1 g {operands(*rectangle(margin))} re f "
        f"0 g {operands(across, 0, 0, up, left, bottom)} cm {name} Do Q EMC\n"
    )
    page.contents_add(pdf.make_stream(drawing.encode()))


def _add_image(page: pikepdf.Page, image: pikepdf.Object) -> str:
    # Pages often share their resources, so this page gets dictionaries of its own.
    resources = pikepdf.Dictionary(dict(page.obj.get("/Resources", pikepdf.Dictionary()).items()))
    images = dict(resources.get("/XObject", pikepdf.Dictionary()).items())
    name = next(name for number in range(len(images) + 1) if (name := f"/Seal{number}") not in images)
    resources.XObject = pikepdf.Dictionary({**images, name: image})
    page.obj.Resources = resources
    return name


def printable_bytes(pdf: pikepdf.Pdf) -> bytes:
    """The finished file, which asks viewers not to scale it when printing. An owner's password and limits are kept."""
    if not isinstance(pdf.Root.get("/ViewerPreferences"), pikepdf.Dictionary):
        pdf.Root.ViewerPreferences = pikepdf.Dictionary()
    pdf.Root.ViewerPreferences.PrintScaling = Name("/None")
    output = io.BytesIO()
    pdf.save(output, encryption=pdf.is_encrypted, deterministic_id=not pdf.is_encrypted, fix_metadata_version=False)
    return output.getvalue()
