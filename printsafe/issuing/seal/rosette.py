"""The picture of a seal that has no photo: a guilloche rosette drawn from the seal's id, round the office's logo."""

import hashlib
import math

import cv2
import numpy as np

from printsafe.issuing.seal.covers import resize

# The fields are halftones, which carry the mark. Lines are solid ink or paper, which alone stay sharp at this size.
_GROUND, _FIELD, _PLAQUE, _RIM, _LOGO_INK = 220, 182, 216, 52, 6
_INK, _PAPER = 0, 255
_DRAWN_PIXELS = 420  # along the shorter side, at the least
_USUAL_RADIUS = 77  # cells; a larger rosette has the same pattern in wider lines
_LONGEST_ROUND_LOGO = 2.0  # width over height; a longer one gets a band across the rosette
_MOST_OVAL = 1.3  # in a picture that is not square
_BLANK = 243


class _Lathe:
    """Polar coordinates over a picture. A radius of 1 is the rosette's edge, and `cell` is a cell's width."""

    def __init__(self, shape: tuple[int, int]) -> None:
        times, radius = math.ceil(_DRAWN_PIXELS / min(shape)), 0.475 * min(shape)
        rows, columns = (np.arange(0.5, side * times, dtype=np.float32) / times - side / 2 for side in shape)
        self.x, self.y = columns[None] / radius, rows[:, None] / radius
        across, down = (
            length / min(side / min(shape), _MOST_OVAL) for length, side in ((self.x, shape[1]), (self.y, shape[0]))
        )
        self.radius, self.angle = np.hypot(across, down), np.arctan2(across, -down)
        self.cell, self.pixels = 1 / min(radius, _USUAL_RADIUS), radius * times

    def weave(self, inner: float, outer: float, lobes: int, strands: int, cells: float) -> np.ndarray:
        """True on `strands` waves, each with `lobes` crests, that run round between two radii, evenly out of step."""
        within = (self.radius > inner - cells * self.cell) & (self.radius < outer + cells * self.cell)
        radius, angle, swing = self.radius[within], self.angle[within], (outer - inner) / 2
        lines = np.zeros(within.shape, bool)
        for strand in range(strands):
            phase = lobes * angle + 2 * math.pi * strand / strands
            slope = swing * lobes * np.sin(phase) / np.maximum(radius, self.cell)
            distance = np.abs(radius - inner - swing * (1 + np.cos(phase))) / np.hypot(1, slope)
            lines[within] |= distance < cells * self.cell / 2
        return lines


def draw_rosette(seal_id: str, shape: tuple[int, int], logo: np.ndarray | None = None) -> np.ndarray:
    """A grey picture of `shape`, at one pixel a cell. The same id always gives the same rosette."""
    dice = iter(hashlib.shake_128(f"printsafe rosette {seal_id}".encode()).digest(16))

    def pick(*options: int) -> int:
        return options[next(dice) % len(options)]

    lathe = _Lathe(shape)
    radius, cell = lathe.radius, lathe.cell
    fineness = 1 / cell / _USUAL_RADIUS  # a small rosette has room for fewer lines
    lobes, strands = pick(8, 9, 10, 11), pick(2, 3, 3) if fineness > 0.8 else 2
    lobes = max(4, round(lobes * fineness**1.5 * 3 / strands))
    rim = pick(70, 72, 74) / 100
    picture = np.full(radius.shape, _GROUND, np.uint8)
    picture[radius < 0.955 + 0.045 * np.abs(np.cos(lobes * strands * lathe.angle / 2))] = _RIM
    picture[lathe.weave(rim + 0.045, 0.925, lobes, strands, 1.4)] = _PAPER
    picture[radius < rim] = _PAPER
    field = rim - 2 * cell
    logo = None if logo is None else _trimmed(logo)
    if logo is None or _is_long(logo):
        petals, layers, heart = max(3, round(pick(5, 6, 7, 8) * fineness)), pick(2, 3), pick(16, 20, 26, 32) / 100
        picture[radius < field] = _FIELD
        picture[lathe.weave(heart, field - cell, petals + 2 * (layers == 2), layers, 1.6)] = _INK
        picture[radius < heart + cell] = _PAPER
        picture[radius < heart - cell] = _RIM
        if heart > 14 * cell:
            picture[lathe.weave(cell, heart - 3 * cell, pick(3, 4), 2, 1.4)] = _PAPER
    else:
        picture[radius < field] = _PLAQUE
    if logo is not None:
        _inlay(picture, lathe, logo, field - 4 * cell)
    return resize(picture, shape)


def _is_long(logo: np.ndarray) -> bool:
    return logo.shape[1] > _LONGEST_ROUND_LOGO * logo.shape[0]


def _trimmed(logo: np.ndarray) -> np.ndarray:
    x, y, width, height = cv2.boundingRect((logo < _BLANK).astype(np.uint8))
    return logo[y : y + height, x : x + width]


def _inlay(picture: np.ndarray, lathe: _Lathe, logo: np.ndarray, room: float) -> None:
    """Put the logo in the middle: as large as fits a circle of radius `room`, or on a band if it is long."""
    rows, columns = logo.shape
    if _is_long(logo):
        scale = min(1.7 / columns, 0.62 / rows)
        outside = np.maximum(np.abs(lathe.x) - scale * columns / 2, np.abs(lathe.y) - scale * rows / 2)
        for margin, tone in ((0.09 + 3 * lathe.cell, _PAPER), (0.09 + 1.5 * lathe.cell, _INK), (0.09, _PLAQUE)):
            picture[outside < margin] = tone
    else:
        down, across = cv2.convexHull(np.argwhere(logo < _BLANK).astype(np.int32))[:, 0].T
        scale = 0.94 * room / np.hypot(down + 0.5 - rows / 2, across + 0.5 - columns / 2).max(initial=0.5)
    height, width = (max(1, round(side * scale * lathe.pixels)) for side in logo.shape)
    fitted = resize(logo, (height, width))
    top, left = (picture.shape[0] - height) // 2, (picture.shape[1] - width) // 2
    darkest = min(float(np.percentile(fitted, 2)), 200)
    picture[top : top + height, left : left + width][fitted < _BLANK] = np.interp(
        fitted[fitted < _BLANK], (darkest, 255), (_LOGO_INK, _PLAQUE)
    )
