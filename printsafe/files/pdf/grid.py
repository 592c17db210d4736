"""The grid of pixels on which a PDF page loses nothing: that of its finest image."""

from dataclasses import dataclass

import numpy as np
import pypdfium2 as pdfium

from printsafe.files.pdf.layers import Layer, as_six
from printsafe.limits import MAX_PIXELS

_DRAWING_DPI = 600
_SMALLEST_POINTS = 18  # a smaller image is a bullet or a stray stencil, and sets no resolution
# pdfium rounds an image's edges outward, so they are put this far, in pixels, inside the pixels that they should fill.
_INSET = 0.05
_GROUND_COARSER = 1.4  # scanners keep the ground at a half or a third of the resolution

Sheet = tuple[float, float]


@dataclass(frozen=True)
class Grid:
    """`width` x `height` pixels, and the matrix that takes the sheet onto them."""

    width: int
    height: int
    from_sheet: np.ndarray

    @property
    def dpi(self) -> tuple[float, float]:
        across, down = 72 * np.hypot(*self.from_sheet[:2, :2].T)
        return float(across), float(down)


def printer_grid(sheet: Sheet, dpi: float) -> Grid:
    """A printer's dots, counted from the top left."""
    scale = dpi / 72
    return Grid(max(1, round(sheet[0] * scale)), max(1, round(sheet[1] * scale)), np.diag([scale, scale, 1]))


def seal_dpi(layers: list[Layer]) -> int | None:
    """The resolution of the topmost image that is laid as a seal is: one bit a dot, square, at a whole dpi."""
    for layer in reversed(layers):
        dpi = round(layer.dpi)
        on_dots = np.abs(layer.points * dpi / 72 - (layer.width, layer.height)).max() < 0.1
        if on_dots and min(layer.width, layer.height) >= 64 and 150 <= dpi <= 4800 and layer.is_bilevel:
            return dpi
    return None


def native_grid(sheet: Sheet, layers: list[Layer], *, drawing: bool) -> Grid:
    """The grid for a page with these images and, if `drawing`, text or lines as well."""
    area = sheet[0] * sheet[1]
    usable = [layer for layer in layers if _sets_resolution(layer, area)]
    if not usable:
        return printer_grid(sheet, _DRAWING_DPI)
    finest = max(usable, key=lambda layer: (round(layer.dpi), layer.area))
    dpi = seal_dpi([layer for layer in usable if not _fills(layer, area)])
    if dpi and (drawing or dpi > 0.98 * finest.dpi):
        return printer_grid(sheet, dpi)
    if _fills(finest, area):
        return _own_grid(finest, whole_sheet=None)
    if drawing and finest.dpi < _DRAWING_DPI and sum(layer.area for layer in usable) < area / 4:
        return printer_grid(sheet, _DRAWING_DPI)
    return _own_grid(finest, whole_sheet=sheet)


def is_compact_scan(sheet: Sheet, layers: list[Layer]) -> bool:
    """Whether a scan is a coarse JPEG, or was split into a blurred ground and finer layers of print over it."""
    area = sheet[0] * sheet[1]
    whole = [layer for layer in layers if _fills(layer, area)]
    finest = max((layer.dpi for layer in whole), default=0)
    return any(layer.is_compressed or _GROUND_COARSER * layer.dpi < finest for layer in whole)


def _fills(layer: Layer, area: float) -> bool:
    return layer.area > 0.9 * area


def _sets_resolution(layer: Layer, area: float) -> bool:
    visible = layer.points.max() >= _SMALLEST_POINTS and max(layer.width, layer.height) >= 16
    return _fills(layer, area) or (visible and area * (layer.dpi / 72) ** 2 <= MAX_PIXELS)


def _square_on(layer: Layer, onto: np.ndarray) -> np.ndarray:
    """From the layer's unit square to pixels of its own size, by the quarter turn or flip nearest to `onto`."""
    sideways = abs(onto[0, 0]) < abs(onto[1, 0])
    axes = np.fliplr(np.eye(2)) if sideways else np.eye(2)
    sides = np.sign(onto[:2, :2]) * axes * (layer.width, layer.height)
    matrix = np.eye(3)
    matrix[:2, :2], matrix[:2, 2] = sides, -np.minimum(sides, 0).sum(1)
    return matrix


def _own_grid(layer: Layer, *, whole_sheet: Sheet | None) -> Grid:
    """The layer's own pixels, which undoes any skew that software gave it; continued over `whole_sheet` if given."""
    to_pixels = _square_on(layer, layer.to_sheet)
    from_sheet = to_pixels @ np.linalg.pinv(layer.to_sheet)
    size = np.abs(to_pixels[:2, :2]).sum(1)
    if whole_sheet:
        width, height = whole_sheet
        corners = (from_sheet @ [[0, width, 0, width], [0, 0, height, height], [1, 1, 1, 1]])[:2].round()
        from_sheet[:2, 2] -= corners.min(1)
        size = np.ptp(corners, axis=1)
    return Grid(int(size[0]), int(size[1]), from_sheet)


def snap(layer: Layer, grid: Grid) -> None:
    """If the image is within a pixel or so of its own size on the grid, move it onto whole pixels."""
    placed = grid.from_sheet @ layer.to_sheet
    exact = _square_on(layer, placed)
    if np.abs(exact - placed)[:2, :2].max() > 1.5:
        return
    exact[:2, 2] += (placed - exact)[:2, 2].round()
    across, down = _INSET / layer.width, _INSET / layer.height
    inset = np.array([[1 - 2 * across, 0, across], [0, 1 - 2 * down, down], [0, 0, 1]])
    layer.image.set_matrix(pdfium.PdfMatrix(*as_six(np.linalg.pinv(grid.from_sheet @ layer.outer) @ exact @ inset)))
