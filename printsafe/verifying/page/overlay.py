"""The scan, straightened onto the issued page pixel for pixel, with the lighting taken out of both.

Lengths are in the record's pixels, which are an eighth of a millimetre on any page up to A2.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.records.page_record import PageRecord
from printsafe.verifying.page.alignment import Alignment, shrunk

BLOCK = 16  # the side of the squares that each have a shift of their own

_EDGE_MM, _CARD_EDGE_MM = 5, 2  # printers cannot reach the first, and scissors stray into the second
_LARGEST_CARD_MM = 140
_SEAL_MARGIN_MM = 0.7
_WIDEST_STROKE = 22  # anything wider counts as shade; more would leave the edges of shadows behind as marks
_FLOW = ((4, 2.5), (4, 1.6), (2, 1.2), (2, 0.9))  # each round's reduction, and its window's σ in blocks
_FLOW_DAMPING = 6.0  # against a block's mean squared gradient; less lets stray marks drag blank paper about


@dataclass(frozen=True, eq=False)
class Overlay:
    """The pictures are `uint8`, and padded to whole blocks. `issued` and `found` are darkness, with 0 for bare paper.

    `grey` is the scan as it was. `sheet` is 0 on the seal and along the page's edges, which are not compared. For each
    block, `light` is the level that bare paper would have there, which is exact where the page is `plain`,
    with no tint, and `nodes` holds the scan's (x, y) at its middle.
    """

    issued: np.ndarray
    found: np.ndarray
    grey: np.ndarray
    sheet: np.ndarray
    light: np.ndarray
    plain: np.ndarray
    nodes: np.ndarray


def lay_over(pixels: np.ndarray, alignment: Alignment, magnification: float) -> Overlay:
    picture = alignment.record.picture
    picture = np.pad(
        picture, [(0, max(-side % BLOCK, 2 * BLOCK - side)) for side in picture.shape], constant_values=255
    )
    ys, xs = (np.arange(0, side, BLOCK) + (BLOCK - 1) / 2 for side in picture.shape)
    nodes = alignment.warp.lattice_in_scan(xs, ys).astype(np.float32)

    half = cv2.GaussianBlur(shrunk(picture, 2), (3, 3), 0.5)
    solid = cv2.morphologyEx((half < 150).view(np.uint8), cv2.MORPH_OPEN, square(_WIDEST_STROKE // 2 - 4))
    solid = cv2.dilate(solid, square(11))
    tint = _white(half, solid)
    issued = _darkness(picture, tint)

    source = _Source(pixels, nodes, magnification)
    rough = source.sample(nodes, BLOCK // 2)
    sheet = _sheet(alignment.record, picture.shape)
    kept = shrunk(sheet, 2)
    shifts = _flow(shrunk(issued, 2) * kept, _darkness(rough, _white(rough, solid)) * kept)
    for axis in (0, 1):
        slope = np.asarray(np.gradient(nodes, axis=1 - axis))
        nodes = nodes + slope * shifts[..., [axis]] / BLOCK
    grey = source.sample(nodes, BLOCK)
    white = _white(shrunk(grey, 2), solid)
    light = shrunk(white, BLOCK // 2) * np.float32(255) / np.maximum(shrunk(tint, BLOCK // 2), 1)
    plain = shrunk(((tint > 248) & (solid == 0)) * kept * np.uint8(255), BLOCK // 2) == 255
    return Overlay(issued, _darkness(grey, white), grey, sheet, light, plain, nodes)


def _sheet(record: PageRecord, shape: tuple[int, ...]) -> np.ndarray:
    unit, (height, width) = record.dpi / 25.4, record.picture.shape
    edge = round(unit * (_EDGE_MM if min(height, width) > _LARGEST_CARD_MM * unit else _CARD_EDGE_MM))
    sheet = np.zeros(shape, np.uint8)
    sheet[edge : height - edge, edge : width - edge] = 1
    seal = Box(*(round(length * unit) for length in record.seal))
    sheet[around(seal, round(_SEAL_MARGIN_MM * unit), shape).slices] = 0
    return sheet


def around(box: Box, spare: int, shape: tuple[int, ...]) -> Box:
    """The box with a margin, as far as the picture goes."""
    x, y = max(0, box.x - spare), max(0, box.y - spare)
    return Box(x, y, min(shape[1], box.x + box.width + spare) - x, min(shape[0], box.y + box.height + spare) - y)


def square(side: int) -> np.ndarray:
    return np.ones((side, side), np.uint8)


def enlarged(field: np.ndarray, factor: int) -> np.ndarray:
    return cv2.resize(field, None, fx=factor, fy=factor, interpolation=cv2.INTER_LINEAR)


class _Source:
    """The part of the scan that shows the page, smoothed so that a printer's screen does not alias."""

    def __init__(self, pixels: np.ndarray, nodes: np.ndarray, magnification: float) -> None:
        size, spare = np.array(pixels.shape[::-1]), 2 * BLOCK * magnification
        points = nodes.reshape(-1, 2)
        low = np.clip(points.min(axis=0) - spare, 0, size - 1).astype(int)
        high = np.clip(points.max(axis=0) + spare, low + 1, size).astype(int)
        self._factor = max(1, int(magnification / 1.2), int(max(high - low)) // 32_000 + 1)
        self._low = low.astype(np.float32)
        part = shrunk(pixels[low[1] : high[1], low[0] : high[0]], self._factor)
        self._image = cv2.GaussianBlur(part, (5, 5), max(0.3, 0.45 * magnification / self._factor))

    def sample(self, nodes: np.ndarray, per_block: int) -> np.ndarray:
        return _sampled(self._image, (nodes - self._low + 0.5) / self._factor - 0.5, per_block)


def _sampled(picture: np.ndarray, nodes: np.ndarray, per_block: int) -> np.ndarray:
    x, y = (enlarged(part, per_block) for part in cv2.split(nodes))
    return cv2.remap(picture, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)


def _white(half: np.ndarray, solid: np.ndarray) -> np.ndarray:
    """The level of the paper, or of a tint, round each pixel. Under solid ink it is carried in from the sides."""
    white = cv2.morphologyEx(cv2.blur(half, (2, 2)), cv2.MORPH_CLOSE, square(_WIDEST_STROKE // 2))
    white = cv2.blur(white, (2, 2), anchor=(0, 0))
    if not solid.any():
        return white
    bare = (shrunk(solid * np.uint8(255), BLOCK // 2) == 0).astype(np.float32)
    levels = np.dstack([shrunk(white, BLOCK // 2) * bare, bare])
    sums = cv2.GaussianBlur(levels, (0, 0), 2) + 1e-3 * cv2.blur(levels, (31, 31)) + 1e-6 * levels.mean(axis=(0, 1))
    carried = (sums[..., 0] + 1e-12 * white.max()) / (sums[..., 1] + 1e-12)
    return cv2.copyTo(np.maximum(white, enlarged(carried.astype(np.uint8), BLOCK // 2)), solid, white)


def _darkness(grey: np.ndarray, white: np.ndarray) -> np.ndarray:
    white = white if white.shape == grey.shape else enlarged(white, 2)
    return cv2.divide(cv2.subtract(white, grey), cv2.max(white, np.full_like(white, 40)), scale=255)


def _flow(issued: np.ndarray, found: np.ndarray) -> np.ndarray:
    """The shift of each block that is left, from pictures at half resolution: Lucas and Kanade's method."""
    shifts = np.zeros((issued.shape[0] * 2 // BLOCK, issued.shape[1] * 2 // BLOCK, 2), np.float32)
    middles = (np.indices(shifts.shape[:2], np.float32)[::-1].transpose(1, 2, 0).copy() + 0.5) * BLOCK
    for reduction in dict(_FLOW):
        side = BLOCK // reduction
        want, have = (
            cv2.GaussianBlur(shrunk(picture, reduction // 2).astype(np.float32), (5, 5), 0.8)
            for picture in (issued, found)
        )
        have *= np.clip(float(np.vdot(want, want) / (np.vdot(want, have) + 1)), 0.6, 2.5)
        dx, dy = (cv2.Sobel(want, -1, n, 1 - n, ksize=1, scale=0.5) for n in (1, 0))
        tensor = np.dstack([shrunk(one * other, side) for one, other in ((dx, dx), (dx, dy), (dy, dy))])
        for window in (window for level, window in _FLOW if level == reduction):
            miss = want - _sampled(have, (middles + shifts) / reduction - 0.5, side)
            np.clip(miss, -50, 50, out=miss)  # a pen's stroke must not pull harder than the print does
            x, y = (cv2.GaussianBlur(shrunk(miss * slope, side), (0, 0), window) for slope in (dx, dy))
            xx, xy, yy = cv2.split(cv2.GaussianBlur(tensor, (0, 0), window))
            xx, yy = xx + _FLOW_DAMPING, yy + _FLOW_DAMPING
            step = np.dstack([yy * x - xy * y, xx * y - xy * x]) / (xx * yy - xy * xy)[..., None]
            shifts += reduction * np.clip(step, -1, 1)
    return shifts
