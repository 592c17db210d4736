"""Whether a PDF page still holds the seal as the image that was issued, and so where the issued page lies on it."""

from typing import Any

import numpy as np

from printsafe.files.pdf.layers import Layer, find_layers
from printsafe.files.pdf.views import POINTS_A_MM
from printsafe.records.page_record import Rectangle

_BORDER_DOTS = 0.99  # the empty rim of the seal's image
_CORNER_POINTS = 2.5  # between the corners of the image and those that the reader found
_SAME, _ROUNDED = (0.0001, 0.05), (0.003, 2.5)  # differences in scale and in points; each further matrix takes time
_UNIT_SQUARE = np.array([[0, 1, 1], [1, 1, 1], [1, 0, 1], [0, 0, 1]])


def place_by_seal(page: Any, corners: np.ndarray, seal: Rectangle, printer_dpi: int) -> list[np.ndarray]:
    """The matrices that may take points on the issued page to points on this one. None do if it has been printed.

    `corners` are the seal's on this page, in points, and `seal` is its place on the issued one. No scanner gives a
    seal a one-bit image of its own, exactly square to the page.
    """
    for layer in reversed(find_layers(page)):
        own = (_UNIT_SQUARE @ layer.to_sheet.T)[:, :2]
        apart = np.linalg.norm(corners[:, None] - own, axis=2)
        is_square = np.sort(np.abs(layer.to_sheet[:2, :2]).ravel())[1] < 1e-3
        if is_square and apart.min(axis=1).max() < _CORNER_POINTS and layer.is_bilevel:
            return _fit(seal, own[apart.argmin(axis=1)], _BORDER_DOTS * 72 / _dpi(layer, seal, printer_dpi))
    return []


def _dpi(layer: Layer, seal: Rectangle, stated: int) -> float:
    """A signed seal does not tell its printer's resolution, but its image does, unless that was reduced."""
    dpi = (layer.width - 2) * 25.4 / seal.width
    return dpi if abs(dpi - 50 * round(dpi / 50)) < 0.05 and dpi > 100 else stated


def _fit(seal: Rectangle, corners: np.ndarray, border: float) -> list[np.ndarray]:
    x, y, width, height = (length * POINTS_A_MM for length in seal)
    across, down = corners[1] - corners[0], corners[3] - corners[0]
    axes = np.column_stack([across / (width + 2 * border), down / (height + 2 * border)])

    def through_middle(axes: np.ndarray) -> np.ndarray:
        shift = corners.mean(axis=0) - axes @ (x + width / 2, y + height / 2)
        return np.vstack([np.column_stack([axes, shift]), [0, 0, 1]])

    # A small difference is either a program's rounding, or a page that it shrank or moved to fit its paper.
    measured = through_middle(axes)
    matrices: list[np.ndarray] = []
    for matrix in np.eye(3), through_middle(axes.round()), measured:
        if _is_near(matrix, measured, *_ROUNDED) and not any(_is_near(matrix, one, *_SAME) for one in matrices):
            matrices.append(matrix)
    return matrices


def _is_near(one: np.ndarray, other: np.ndarray, scale: float, points: float) -> bool:
    apart = np.abs(one - other)
    return bool(apart[:2, :2].max() < scale and apart[:2, 2].max() < points)


def quarter_turns(size: tuple[float, float]) -> list[np.ndarray]:
    """The matrices that lay an issued page on a page of this size, each way up."""
    width, height = size
    rows = (
        [[1, 0, 0], [0, 1, 0]],
        [[0, -1, width], [1, 0, 0]],
        [[-1, 0, width], [0, -1, height]],
        [[0, 1, 0], [-1, 0, height]],
    )
    return [np.array([*two, [0, 0, 1]], float) for two in rows]
