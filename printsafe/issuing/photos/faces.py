"""Finds faces with a Viola-Jones cascade. OpenCV 5 no longer runs its own, so that is done here."""

import gzip
import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import cv2
import numpy as np

from printsafe.assets import FACE_CASCADE
from printsafe.halftone.compiled import helper, kernel

_WINDOW = 20  # pixels; the cascade was trained at this size
_SMALLEST = 0.06  # of the picture's longer side; a smaller face is a bystander's, and looking for it takes longest
_STEP = 1.12  # between the sizes that are tried
_RIVAL = 0.55  # of the largest face's width; nothing smaller is looked for once that is found
_LEAST_SPREAD = 4.0  # grey levels; a flatter window has only noise to show
# Windows that must agree. With fewer, foliage and patterns pass for faces; with more, glasses and scarves are missed.
_LEAST_VOTES, _LEAST_TILTED_VOTES = 4, 9
_TILTS = (20, -20)  # degrees, tried when no face is upright; the cascade bears about half of this


class Face(NamedTuple):
    """A square from the brows to the chin: its middle and its side, in pixels."""

    x: float
    y: float
    size: float
    votes: int


def find_faces(picture: np.ndarray) -> list[Face]:
    """The largest face in a grey picture, and then any that are nearly as large."""
    scale = min(1.0, _WINDOW / _SMALLEST / max(picture.shape))
    small = shrunk(picture, scale)
    faces = _upright_faces(small, _LEAST_VOTES)
    for tilt in () if faces else _TILTS:
        turn = cv2.getRotationMatrix2D((small.shape[1] / 2, small.shape[0] / 2), tilt, 1)
        turned = cv2.warpAffine(small, turn, small.shape[::-1], borderMode=cv2.BORDER_REPLICATE)
        for face in _upright_faces(turned, _LEAST_TILTED_VOTES):
            x, y = cv2.invertAffineTransform(turn) @ (face.x, face.y, 1)
            faces.append(face._replace(x=x, y=y))
        if faces:
            break
    return [Face(x / scale, y / scale, size / scale, votes) for x, y, size, votes in faces]


def shrunk(picture: np.ndarray, scale: float) -> np.ndarray:
    rows, columns = (max(1, round(side * scale)) for side in picture.shape[:2])
    if (whole := int(1 / scale / 2)) > 1 and min(picture.shape[:2]) >= whole:  # by a whole factor is far quicker
        even = picture[: len(picture) // whole * whole, : picture.shape[1] // whole * whole]
        picture = cv2.resize(even, (even.shape[1] // whole, len(even) // whole), interpolation=cv2.INTER_AREA)
    return cv2.resize(picture, (columns, rows), interpolation=cv2.INTER_AREA)


def _upright_faces(picture: np.ndarray, least_votes: int) -> list[Face]:
    hits: list[tuple[float, float, float]] = []
    faces: list[Face] = []
    size = float(min(picture.shape))
    while size >= _WINDOW and not (faces and size < _RIVAL * faces[0].size):
        if found := list(_hits(picture, size)):
            hits += found
            faces = _grouped(np.array(hits), least_votes)
        size /= _STEP
    return faces


def _hits(picture: np.ndarray, size: float) -> Iterator[tuple[float, float, float]]:
    small = cv2.resize(picture, None, fx=_WINDOW / size, fy=_WINDOW / size, interpolation=cv2.INTER_AREA)
    small = cv2.copyMakeBorder(small, 2, 2, 2, 2, cv2.BORDER_REPLICATE)  # a close-up reaches the picture's edges
    sums, squares = cv2.integral2(small, sdepth=cv2.CV_32S, sqdepth=cv2.CV_64F)
    corners, weights, nodes, leaves, stages = _cascade()
    passed = np.zeros([max(0, side - _WINDOW + 1) for side in small.shape], np.uint8)
    offsets = (corners[..., 0] * sums.shape[1] + corners[..., 1]).astype(np.uint32)
    _scan(sums.ravel(), squares.ravel(), sums.shape[1], offsets, weights, nodes, leaves, stages, passed)
    for y, x in np.argwhere(passed):
        yield (x - 2 + _WINDOW / 2) * size / _WINDOW, (y - 2 + _WINDOW / 2) * size / _WINDOW, size


def _grouped(hits: np.ndarray, least_votes: int) -> list[Face]:
    """Each face is hit at several places and sizes. A weak cluster beside a strong one is a collar or a pattern."""
    apart = np.hypot(*(hits[:, None, :2] - hits[None, :, :2]).T)
    is_near = (apart < 0.25 * hits[:, 2]) & (np.abs(np.log(hits[:, None, 2] / hits[None, :, 2])) < 0.4)
    faces: list[Face] = []
    for index in np.argsort(-is_near.sum(axis=1), kind="stable"):
        x, y, size = hits[is_near[index]].mean(axis=0)
        votes = int(is_near[index].sum())
        if votes < max(least_votes, faces[0].votes / 4 if faces else 0):
            break
        if all(np.hypot(x - face.x, y - face.y) > 0.7 * max(size, face.size) for face in faces):
            faces.append(Face(x, y, size, votes))
    return sorted(faces, key=lambda face: -face.size)


@cache
def _cascade() -> tuple[np.ndarray, ...]:
    """Each feature's rectangles, as corners and weights; each tree's two nodes and three leaves; and the stages."""
    text = gzip.decompress(FACE_CASCADE.read_bytes()).decode()

    def numbers(tag: str) -> list[list[str]]:
        return [re.sub("</?_>", " ", found).split() for found in re.findall(f"<{tag}>(.*?)</{tag}>", text, re.DOTALL)]

    rectangles = np.array([[*found, *["0"] * (15 - len(found))] for found in numbers("rects")], float).reshape(-1, 3, 5)
    left, top, width, height = np.moveaxis(rectangles[..., :4].astype(np.int64), -1, 0)
    rows, columns = (top, top + height, top, top + height), (left, left + width, left + width, left)
    corners = np.stack([np.stack(rows, -1), np.stack(columns, -1)], -1)
    counts, limits = (np.array(numbers(tag), float).ravel() for tag in ("maxWeakCount", "stageThreshold"))
    nodes, leaves = np.array(numbers("internalNodes"), float).reshape(-1, 2, 4), np.array(numbers("leafValues"), float)
    return corners, rectangles[..., 4].copy(), nodes, leaves, np.column_stack([counts[1:].cumsum(), limits])


@helper
def _inside(table: np.ndarray, at: int, stride: int) -> float:
    """The sum over a window, less its outermost pixels."""
    first, across, down = at + stride + 1, _WINDOW - 2, (_WINDOW - 2) * stride
    return table[first] + table[first + down + across] - table[first + across] - table[first + down]


@helper
def _feature(sums: np.ndarray, at: int, offsets: np.ndarray, weights: np.ndarray, number: int) -> float:
    total, start = 0.0, np.uint32(at)
    for part in range(3):
        if weights[number, part] != 0:
            added = sums[start + offsets[number, part, 0]] + sums[start + offsets[number, part, 1]]
            taken = sums[start + offsets[number, part, 2]] + sums[start + offsets[number, part, 3]]
            total += weights[number, part] * (added - taken)
    return total


@kernel
def _scan(
    sums: np.ndarray, squares: np.ndarray, stride: int, offsets: np.ndarray, weights: np.ndarray, nodes: np.ndarray,
    leaves: np.ndarray, stages: np.ndarray, passed: np.ndarray,
) -> None:  # fmt: skip
    area = (_WINDOW - 2) ** 2
    for y in range(passed.shape[0]):
        for x in range(passed.shape[1]):
            at = y * stride + x
            total = float(_inside(sums, at, stride))
            spread = max(0.0, area * _inside(squares, at, stride) - total * total) ** 0.5
            is_face, tree, stage = spread > _LEAST_SPREAD * area, 0, 0
            while is_face and stage < stages.shape[0]:
                score = 0.0
                while tree < stages[stage, 0]:
                    node = 0
                    while True:
                        value = _feature(sums, at, offsets, weights, int(nodes[tree, node, 2]))
                        node = int(nodes[tree, node, 0 if value < nodes[tree, node, 3] * spread else 1])
                        if node <= 0:
                            break
                    score += leaves[tree, -node]
                    tree += 1
                is_face, stage = score >= stages[stage, 1] - 1e-5, stage + 1
            passed[y, x] = is_face
