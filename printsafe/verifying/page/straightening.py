"""The scan, straightened onto the issued page pixel for pixel.

Lengths are in the record's pixels, which are an eighth of a millimetre on any page up to A2.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from printsafe.verifying.page.alignment import Alignment
from printsafe.verifying.page.detail import shrunk, strokes

MESH = 16  # the side of the squares that each have a shift of their own

# Each round's reduction, and its window's σ in squares. A narrower window follows finer crumpling, and would begin to
# bend one letter into another.
_FLOW = ((4, 2.5), (4, 1.6), (2, 1.2), (2, 0.9))
_FLOW_DAMPING = 0.01  # against a square's mean squared gradient; less lets stray marks drag blank paper about
_SEAL_MARGIN_MM = 0.8
_WARP_STEP = 3  # squares between the points at which the warp is worked out


@dataclass(frozen=True, eq=False)
class Overlay:
    """The pictures are grey, and padded to whole squares. `nodes` has the scan's (x, y) at the middle of each square.

    `shown` is the straightened scan. In `found` and `issued`, the `seal`'s place is filled in from the paper round it.
    """

    issued: np.ndarray
    found: np.ndarray
    shown: np.ndarray
    seal: np.ndarray
    nodes: np.ndarray
    source: "Source"

    def sharp_part(self, part: tuple[slice, slice], move: np.ndarray | None = None) -> np.ndarray:
        """A part of `found`, as sharply as it can be had. `move` is an affine map within it."""
        rows, columns = (np.arange(one.start // MESH - 1, one.stop // MESH + 1) for one in part)
        nodes = self.nodes.take(rows, 0, mode="clip").take(columns, 1, mode="clip")
        picture = self.source.whole(nodes, MESH, cv2.INTER_CUBIC)
        still, move = move is None, (np.eye(2, 3) if move is None else move) + [0, 0, MESH]
        picture = (
            picture[MESH:-MESH, MESH:-MESH]
            if still
            else cv2.warpAffine(
                picture,
                move,
                self.found[part].shape[::-1],
                flags=cv2.INTER_CUBIC | cv2.WARP_INVERSE_MAP,
                borderMode=cv2.BORDER_REPLICATE,
            )
        )
        return np.where(self.seal[part], self.found[part], picture)


def straighten(pixels: np.ndarray, alignment: Alignment, least_side: int) -> Overlay:
    record = alignment.record
    issued = np.pad(
        record.picture, [(0, max(-side % MESH, least_side - side)) for side in record.picture.shape], "edge"
    )
    seal = np.zeros(issued.shape, bool)
    if record.seal:
        x, y, width, height = np.add(record.seal, np.multiply([-1, -1, 2, 2], _SEAL_MARGIN_MM)) * record.dpi / 25.4
        seal[max(0, round(y)) : round(y + height), max(0, round(x)) : round(x + width)] = True
    issued = _filled_in(issued, seal)
    rows, columns = (side // MESH for side in issued.shape)
    ys, xs = ((np.arange(-2, count // _WARP_STEP + 3) + 0.5) * _WARP_STEP * MESH - 0.5 for count in (rows, columns))
    points = np.dstack(np.meshgrid(xs, ys))
    bend = alignment.warp.bend(points.reshape(-1, 2)).reshape(points.shape)
    bend = cv2.resize(bend, None, fx=_WARP_STEP, fy=_WARP_STEP, interpolation=cv2.INTER_CUBIC)
    bend = bend[2 * _WARP_STEP :, 2 * _WARP_STEP :][:rows, :columns]
    nodes = alignment.warp.projected(_middles(rows, columns) + bend).astype(np.float32)

    source = Source(pixels, nodes, alignment.magnification)
    shifts = _flow(shrunk(issued, 2), _filled_in(source.whole(nodes, MESH // 2), seal[::2, ::2]))
    for axis, slope in enumerate(np.gradient(nodes, axis=(1, 0))):
        nodes = nodes + slope * shifts[..., [axis]] / MESH
    shown = source.whole(nodes, MESH)
    return Overlay(issued, _filled_in(shown, seal), shown, seal, nodes, source)


def _filled_in(picture: np.ndarray, hole: np.ndarray) -> np.ndarray:
    """A copy in which a rectangle is blended in from the levels along its sides."""
    x, y, width, height = cv2.boundingRect(hole.view(np.uint8))
    picture = picture.copy()
    part = picture[y : y + height, x : x + width]
    if min(width, height) > 8:
        sides = part[0], part[-1], part[:, 0], part[:, -1]
        top, bottom, left, right = (cv2.medianBlur(np.tile(side, (3, 1)), 31)[1].astype(np.float32) for side in sides)
        down, across = (np.linspace(1e-3, 1 - 1e-3, side, dtype=np.float32) for side in part.shape)
        down = down[:, None]
        total = top / down + bottom / (1 - down) + left[:, None] / across + right[:, None] / (1 - across)
        part[:] = total / (1 / down + 1 / (1 - down) + (1 / across + 1 / (1 - across))) + 0.5
    return picture


def smoothed(picture: np.ndarray, magnification: float) -> np.ndarray:
    """A picture that is finer than the record, smoothed so that a printer's screen does not alias."""
    return cv2.GaussianBlur(picture, (5, 5), 0.45 * magnification) if magnification > 1.1 else picture


class Source:
    """The part of the scan that shows the page."""

    def __init__(self, pixels: np.ndarray, nodes: np.ndarray, magnification: float) -> None:
        size, spare = np.array(pixels.shape[::-1]), 2 * MESH * magnification
        points = nodes.reshape(-1, 2)
        low = np.clip(points.min(axis=0) - spare, 0, size - 1).astype(int)
        high = np.clip(points.max(axis=0) + spare, low + 1, size).astype(int)
        self._factor = max(1, int(magnification / 1.2), int(max(high - low)) // 32_000 + 1)
        self._low = low.astype(np.float32)
        part = shrunk(pixels[low[1] : high[1], low[0] : high[0]], self._factor)
        self._image = smoothed(part, magnification / self._factor)

    def whole(self, nodes: np.ndarray, per_square: int, interpolation: int = cv2.INTER_LINEAR) -> np.ndarray:
        return _sampled(self._image, (nodes - self._low + 0.5) / self._factor - 0.5, per_square, interpolation)


def _middles(rows: int, columns: int) -> np.ndarray:
    return (np.dstack([*np.indices((rows, columns), np.float32)][::-1]) + 0.5) * MESH - 0.5


def _sampled(
    picture: np.ndarray, nodes: np.ndarray, per_square: int, interpolation: int = cv2.INTER_LINEAR
) -> np.ndarray:
    x, y = (cv2.resize(part, None, fx=per_square, fy=per_square) for part in cv2.split(nodes))
    return cv2.remap(picture, x, y, interpolation, borderMode=cv2.BORDER_REPLICATE)


def _flow(issued: np.ndarray, found: np.ndarray) -> np.ndarray:
    """The shift of each square that is left, from pictures at half resolution: Lucas and Kanade's method."""
    middles = _middles(*(2 * side // MESH for side in issued.shape)) + 0.5
    shifts = np.zeros_like(middles)
    for reduction in dict(_FLOW):
        side = MESH // reduction
        want, have = (strokes(shrunk(picture, reduction // 2)) for picture in (issued, found))
        dx, dy = (cv2.Sobel(want, -1, n, 1 - n, ksize=1, scale=0.5) for n in (1, 0))
        tensor = np.dstack([shrunk(one * other, side) for one, other in ((dx, dx), (dx, dy), (dy, dy))])
        for window in (window for level, window in _FLOW if level == reduction):
            miss = want - _sampled(have, (middles + shifts) / reduction - 0.5, side)
            np.clip(miss, -1, 1, out=miss)  # a pen's stroke must not pull harder than the print does
            x, y = (cv2.GaussianBlur(shrunk(miss * slope, side), (0, 0), window) for slope in (dx, dy))
            xx, xy, yy = cv2.split(cv2.GaussianBlur(tensor, (0, 0), window))
            xx, yy = xx + _FLOW_DAMPING, yy + _FLOW_DAMPING
            step = np.dstack([yy * x - xy * y, xx * y - xy * x]) / (xx * yy - xy * xy)[..., None]
            shifts += reduction * np.clip(1.3 * step, -1, 1)
    return shifts
