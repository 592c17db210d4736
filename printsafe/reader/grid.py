"""The grid: for each cell, the point of the scan at its centre, as a float32 array of rows × columns × 2."""

import cv2
import numpy as np

from printsafe.frame.layout import BAND
from printsafe.reader.locate import Frame

_MOST_PIXELS = 4.5  # a cell; more are averaged down, which costs nothing and cuts noise
_LONGEST_SIDE = 32_000  # OpenCV resamples nothing longer


def project(homography: np.ndarray, shape: tuple[int, ...], offsets: np.ndarray | float = 0.0) -> np.ndarray:
    """The grid given by a homography from cells to pixels, with each cell first moved by `offsets`."""
    xs, ys = (np.arange(side, dtype=np.float32) + 0.5 for side in (shape[1], shape[0]))
    centres = cv2.merge(np.meshgrid(xs, ys)) + offsets
    return cv2.perspectiveTransform(centres.astype(np.float32, copy=False), homography)


def frame_grid(frame: Frame) -> tuple[np.ndarray, np.ndarray]:
    """The grid, and the white of the paper at each cell, carried inward from the band."""
    layout = frame.header.layout
    centres = np.array([fit.centre for fit in frame.fits])
    positions = np.array([[fit.position for fit in frame.fits]])
    strays = cv2.perspectiveTransform(positions, np.linalg.inv(frame.homography))[0] - centres
    values = np.column_stack([strays * layout.module_cells, [fit.white for fit in frame.fits]])
    inward = blend_inward(centres, values, layout.modules, (BAND - 1) / 2)
    inward = cv2.resize(inward, layout.shape[::-1], interpolation=cv2.INTER_LINEAR)
    to_modules = np.diag([1 / layout.module_cells, 1 / layout.module_cells, 1])
    return project(frame.homography @ to_modules, layout.shape, inward[..., :2]), inward[..., 2].copy()


def blend_inward(centres: np.ndarray, values: np.ndarray, shape: tuple[int, int], inset: float) -> np.ndarray:
    """Spread values from points round a rectangle, `inset` from the edges of `shape`, over all of it.

    This is a Coons patch: exact for any cubic, and for wobble along either axis.
    """
    height, width = shape[0] - 2 * inset, shape[1] - 2 * inset
    x, y = (centres - inset).T
    side = np.argmin(np.abs([y, x - width, y - height, x]), axis=0)
    round_trip = 2 * (width + height)
    travelled = np.choose(side, [x, width + y, 2 * width + height - x, round_trip - y])

    def band(distance: np.ndarray) -> np.ndarray:
        return np.stack([np.interp(distance, travelled, column, period=round_trip) for column in values.T], -1)

    us = ((np.arange(shape[1]) + 0.5 - inset) / width).clip(0, 1)
    vs = ((np.arange(shape[0]) + 0.5 - inset) / height).clip(0, 1)
    top, bottom = band(us * width), band(2 * width + height - us * width)
    left, right = band(round_trip - vs * height)[:, None], band(width + vs * height)[:, None]
    u, v = us[None, :, None], vs[:, None, None]
    between = (1 - v) * top + v * bottom
    blend = between + (1 - u) * (left - between[:, :1]) + u * (right - between[:, -1:])
    return blend.astype(np.float32)


def cell_pixels(grid: np.ndarray) -> tuple[float, float]:
    """The median length of a cell in pixels, across and down."""
    step = max(1, min(grid.shape[:2]) // 16)
    sparse = grid[::step, ::step]
    across, down = (np.median(np.linalg.norm(np.diff(sparse, axis=axis), axis=-1)) / step for axis in (1, 0))
    return float(across), float(down)


def displace(grid: np.ndarray, across: np.ndarray, down: np.ndarray) -> np.ndarray:
    """The grid with each cell's point moved by so many cells."""
    along_x = cv2.Sobel(grid, -1, 1, 0, scale=1 / 8, borderType=cv2.BORDER_REPLICATE)
    along_y = cv2.Sobel(grid, -1, 0, 1, scale=1 / 8, borderType=cv2.BORDER_REPLICATE)
    return grid + along_x * cv2.merge([across, across]) + along_y * cv2.merge([down, down])


def on_page(grid: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """True for the cells that lie inside a scan of this shape."""
    return cv2.inRange(grid, (0, 0), (shape[1], shape[0])) > 0


class Region:
    """The part of a scan under a grid, ready to be sampled many times."""

    def __init__(self, pixels: np.ndarray, grid: np.ndarray) -> None:
        pitch = min(cell_pixels(grid))
        size = np.array(pixels.shape[::-1])
        rim = np.concatenate([grid[0], grid[-1], grid[:, 0], grid[:, -1]])
        low = np.clip(rim.min(axis=0) - 8 * pitch, 0, size - 1).astype(int)
        high = np.clip(rim.max(axis=0) + 8 * pitch, low + 1, size).astype(int)
        crop = pixels[low[1] : high[1], low[0] : high[0]]
        reduction = int(np.ceil(max(pitch / _MOST_PIXELS, max(crop.shape) / _LONGEST_SIDE)))
        if reduction > 1:
            crop = cv2.resize(crop, None, fx=1 / reduction, fy=1 / reduction, interpolation=cv2.INTER_AREA)
        self._image: np.ndarray = crop.astype(np.float32)
        if pitch / reduction > 3:  # two samples a cell would alias the pixels' noise
            self._image = cv2.GaussianBlur(self._image, (0, 0), 0.15 * pitch / reduction)
        self._to_image = np.column_stack([np.eye(2) / reduction, -low / reduction - 0.5])

    def sample(self, grid: np.ndarray, per_cell: int) -> np.ndarray:
        """The scan, straightened, at `per_cell` pixels a cell."""
        axes = cv2.split(cv2.transform(grid, self._to_image))
        x, y = (cv2.resize(axis, None, fx=per_cell, fy=per_cell, interpolation=cv2.INTER_LINEAR) for axis in axes)
        return cv2.remap(self._image, x, y, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
