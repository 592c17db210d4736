"""The images on a PDF page: where each lies, and how fine it is.

Matrices are 3 x 3 and act on columns (x, y, 1). "Sheet" coordinates are points from the top left of the page as shown.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, BinaryIO

import numpy as np
import pypdfium2.raw as raw

from printsafe.files.pictures.decoding import quietly

Masks = list[tuple[tuple[int, int], tuple[int, int]]]
"""The size of each masked image, with that of its mask."""

_UNSEEN_TEXT = (raw.FPDF_TEXTRENDERMODE_INVISIBLE, raw.FPDF_TEXTRENDERMODE_CLIP)


@dataclass(frozen=True)
class Layer:
    """An image of `width` x `height` pixels. `outer` takes the coordinates of its page or form to the sheet."""

    image: Any
    width: int
    height: int
    outer: np.ndarray
    is_compressed: bool = False  # so hard that fine detail is lost

    @property
    def to_sheet(self) -> np.ndarray:
        """From the image's unit square to the sheet."""
        return self.outer @ as_array(self.image.get_matrix())

    @property
    def points(self) -> np.ndarray:
        """The lengths of the image's rows and columns on the sheet."""
        return np.hypot(*self.to_sheet[:2, :2])

    @property
    def area(self) -> float:
        return abs(float(np.linalg.det(self.to_sheet)))

    @property
    def dpi(self) -> float:
        """The resolution along its finer axis."""
        return float((72 * np.array([self.width, self.height]) / self.points).max())

    @property
    def is_bilevel(self) -> bool:
        return self.image.get_metadata().bits_per_pixel == 1


def as_array(matrix: Any) -> np.ndarray:
    a, b, c, d, e, f = matrix.get()
    return np.array([[a, c, e], [b, d, f], [0, 0, 1]])


def as_six(matrix: np.ndarray) -> list[float]:
    return matrix[:2].T.ravel().tolist()


def page_to_sheet(page: Any) -> np.ndarray:
    left, bottom, right, top = page.get_bbox()
    rows = {
        0: [[1, 0, -left], [0, -1, top]],
        90: [[0, 1, -bottom], [1, 0, -left]],
        180: [[-1, 0, right], [0, 1, -bottom]],
        270: [[0, -1, top], [-1, 0, right]],
    }[page.get_rotation()]
    return np.array([*rows, [0, 0, 1]], float)


def find_layers(page: Any) -> list[Layer]:
    """The page's images, those inside forms included, in the order in which they are painted."""
    layers = []
    to_sheet = page_to_sheet(page)
    for image in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]):
        outer, form = np.eye(3), image.container
        while form is not None:
            outer, form = as_array(form.get_matrix()) @ outer, form.container
        width, height = image.get_px_size()
        layers.append(Layer(image, width, height, to_sheet @ outer))
    return [layer for layer in layers if layer.area > 0 and layer.width and layer.height]


def has_drawing(page: Any) -> bool:
    """Whether the page shows text or lines. The unseen text that OCR adds to a scan does not count."""
    return any(
        item.type != raw.FPDF_PAGEOBJ_TEXT or raw.FPDFTextObj_GetTextRenderMode(item) not in _UNSEEN_TEXT
        for item in page.get_objects([raw.FPDF_PAGEOBJ_TEXT, raw.FPDF_PAGEOBJ_PATH, raw.FPDF_PAGEOBJ_SHADING])
    )


def find_masks(file: BinaryIO) -> dict[int, Masks]:
    """The masks on each page, by index. In a layered scan they hold the fine detail, and pdfium does not list them."""
    import pikepdf

    from printsafe.files.pdf.repair import FAULTS

    try:
        with quietly(), pikepdf.open(file) as pdf:
            return {index: sorted(set(_mask_sizes(page.obj, set()))) for index, page in enumerate(pdf.pages)}
    except FAULTS:
        return {}  # pdfium opens some files that qpdf does not


def mask_layers(layers: list[Layer], masks: Masks) -> list[Layer]:
    return [
        replace(layer, width=mask[0], height=mask[1])
        for layer in layers
        for image, mask in masks
        if image == (layer.width, layer.height) and min(mask) > 0
    ]


def _mask_sizes(owner: Any, seen: set[tuple[int, int]]) -> Iterator[tuple[tuple[int, int], tuple[int, int]]]:
    import pikepdf

    for _, item in owner.get("/Resources", {}).get("/XObject", {}).items():
        if not isinstance(item, pikepdf.Stream) or item.objgen in seen:
            continue
        seen.add(item.objgen)
        yield from _mask_sizes(item, seen)
        for mask in item.get("/Mask"), item.get("/SMask"):
            if isinstance(mask, pikepdf.Stream):
                yield (int(item.Width), int(item.Height)), (int(mask.Width), int(mask.Height))
