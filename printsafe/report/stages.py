"""A picture of each stage of reading, for finding out why a scan fails."""

from collections.abc import Iterator, Sequence

import cv2
import numpy as np

from printsafe.reader.seals import Seal

_PAGE_SIDE = 1600
_READ, _FAILED = (0, 150, 60), (220, 30, 30)
_MESH_STEP = 16  # cells
_EXAGGERATION = 8


def stage_pictures(pixels: np.ndarray, seals: Sequence[Seal]) -> Iterator[tuple[str, np.ndarray]]:
    """Names and pictures for one page, as far as the reader got."""
    yield "1-found", _found(pixels, seals)
    for number, seal in enumerate(seals, 1):
        if seal.reading:
            yield f"seal{number}-2-warp", _warp(seal.reading.grid)
            yield f"seal{number}-3-straightened", to_grey(seal.reading.straight)
            yield f"seal{number}-4-equalised", to_grey(0.5 + 0.4 * seal.reading.margin)
            yield f"seal{number}-5-confidence", to_grey(1 - np.sqrt(2 * seal.reading.doubt))
            yield f"seal{number}-6-cells", to_grey(seal.share(seal.reading.margin) > 0)


def to_grey(values: np.ndarray) -> np.ndarray:
    """Values from 0 to 1 as a picture."""
    return (np.clip(values, 0, 1) * 255).astype(np.uint8)


def thumbnail(pixels: np.ndarray, side: int) -> tuple[np.ndarray, float]:
    """The picture in RGB with no side over `side`, and the factor that it was scaled by."""
    factor = min(1, side / max(pixels.shape))
    size = [max(1, round(length * factor)) for length in pixels.shape[::-1]]
    return cv2.cvtColor(cv2.resize(pixels, size, interpolation=cv2.INTER_AREA), cv2.COLOR_GRAY2RGB), factor


def _found(pixels: np.ndarray, seals: Sequence[Seal]) -> np.ndarray:
    """The page with each seal outlined, and a dot on its own top left."""
    picture, factor = thumbnail(pixels, _PAGE_SIDE)
    for seal in seals:
        if seal.corners is not None:
            corners, colour = (seal.corners * factor).astype(np.int32), _FAILED if seal.problem else _READ
            cv2.polylines(picture, [corners], True, colour, 2, cv2.LINE_AA)
            cv2.circle(picture, corners[0].tolist(), 7, colour, -1, cv2.LINE_AA)
    return picture


def _warp(grid: np.ndarray) -> np.ndarray:
    """A mesh of how the cells stray from a flat page's, exaggerated."""
    cells = np.dstack(np.meshgrid(np.arange(2, grid.shape[1] - 2, 2), np.arange(2, grid.shape[0] - 2, 2)))
    points = grid[cells[..., 1], cells[..., 0]]
    flat, _ = cv2.findHomography(points[::4, ::4].reshape(-1, 2), cells[::4, ::4].reshape(-1, 2).astype(np.float32))
    mesh = cells + _EXAGGERATION * (cv2.perspectiveTransform(points, np.eye(3) if flat is None else flat) - cells)
    picture = np.full((2 * grid.shape[0] + 128, 2 * grid.shape[1] + 128), 255, np.uint8)
    for lines in (mesh, mesh.swapaxes(0, 1)):
        sixteenths = [np.ascontiguousarray(16 * (2 * line + 64), np.int32) for line in lines[:: _MESH_STEP // 2]]
        cv2.polylines(picture, sixteenths, False, (0,), 1, cv2.LINE_AA, shift=4)
    return picture
