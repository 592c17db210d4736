"""Finds faces with a Viola-Jones cascade. OpenCV 5 no longer runs its own, so that is done here."""

import gzip
import math
import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

import cv2
import numpy as np

from printsafe.assets import FACE_CASCADE
from printsafe.halftone.compiled import helper, kernel

_WINDOW = 20  # pixels; the cascade was trained at this size
_SMALLEST = 0.06  # of the picture's longer side; a smaller face is a bystander's, and looking for it takes longest
_STEP = 1.12  # between the sizes that are tried
_RIVAL = 0.66  # of the largest face's width; nothing smaller is looked for once that is found
_LEAST_SPREAD = 4.0  # grey levels; a flatter window has only noise to show
# Windows that must agree. With fewer, foliage and patterns pass for faces; with more, glasses and scarves are missed.
_LEAST_VOTES, _LEAST_TILTED_VOTES = 7, 9
# Every other window is tried, and those round it only if it passes this many of the 20 stages. More would lose votes.
_PROMISING = 6
_TILTS = (20, -20)  # degrees, tried when no face is upright; the cascade bears about half of this


class Face(NamedTuple):
    """A square from the brows to the chin: its middle and its side, in pixels."""

    x: float
    y: float
    size: float
    votes: int


class _Cascade(NamedTuple):
    """Trees of two nodes, each of which weighs up to three rectangles, in stages."""

    corners: np.ndarray  # of each node's rectangles: rows and columns, or places in a table of sums
    weights: np.ndarray  # of each node's rectangles, and then its threshold
    branches: np.ndarray  # for each node, what follows below and above the threshold: a node, or a leaf if not over 0
    leaves: np.ndarray
    stages: np.ndarray  # the tree that each ends before, and the score that it asks for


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
    passed = np.zeros([max(0, side - _WINDOW + 1) for side in small.shape], np.uint8)
    _scan(sums.ravel(), squares.ravel(), sums.shape[1], _placed(sums.shape[1]), passed)
    for y, x in np.argwhere(passed > len(_cascade().stages)):
        yield (x - 2 + _WINDOW / 2) * size / _WINDOW, (y - 2 + _WINDOW / 2) * size / _WINDOW, size


def _grouped(hits: np.ndarray, least_votes: int) -> list[Face]:
    """Each face is hit at several places and sizes. A weak cluster beside a strong one is a collar or a pattern."""
    xs, ys, sizes = hits.T.astype(np.float32)
    is_near = np.square(xs[:, None] - xs) + np.square(ys[:, None] - ys) < np.square(0.25 * sizes)
    is_near &= (sizes[:, None] < 1.5 * sizes) & (sizes < 1.5 * sizes[:, None])
    faces: list[Face] = []
    for index in np.argsort(-is_near.sum(axis=1), kind="stable"):
        if any(math.dist(hits[index, :2], face[:2]) < 0.3 * face.size for face in faces):
            continue
        x, y, size = hits[is_near[index]].mean(axis=0)
        votes = int(is_near[index].sum())
        if votes < max(least_votes, faces[0].votes / 4 if faces else 0):
            break
        if all(np.hypot(x - face.x, y - face.y) > 0.7 * max(size, face.size) for face in faces):
            faces.append(Face(x, y, size, votes))
    return sorted(faces, key=lambda face: -face.size)


@cache
def _cascade() -> _Cascade:
    text = gzip.decompress(FACE_CASCADE.read_bytes()).decode()

    def numbers(tag: str) -> list[list[str]]:
        return [re.sub("</?_>", " ", found).split() for found in re.findall(f"<{tag}>(.*?)</{tag}>", text, re.DOTALL)]

    rectangles = np.array([[*found, *["0"] * (15 - len(found))] for found in numbers("rects")], float).reshape(-1, 3, 5)
    left, top, width, height = np.moveaxis(rectangles[..., :4].astype(np.int64), -1, 0)
    rows, columns = (top, top + height, top, top + height), (left, left + width, left + width, left)
    corners = np.stack([np.stack(rows, -1), np.stack(columns, -1)], -1)
    counts, limits = (np.array(numbers(tag), float).ravel() for tag in ("maxWeakCount", "stageThreshold"))
    nodes, leaves = np.array(numbers("internalNodes"), float).reshape(-1, 2, 4), np.array(numbers("leafValues"), float)
    features = nodes[..., 2].astype(int)
    weights = np.concatenate([rectangles[features, :, 4], nodes[..., 3:]], axis=-1).astype(np.float32)
    stages = np.column_stack([counts[1:].cumsum(), limits])
    return _Cascade(corners[features], weights, nodes[..., :2].astype(np.int32), leaves, stages)


@lru_cache(maxsize=64)
def _placed(stride: int) -> _Cascade:
    """The cascade for a table of sums whose rows are this long."""
    corners = _cascade().corners
    return _cascade()._replace(corners=(corners[..., 0] * stride + corners[..., 1]).astype(np.uint32))


@helper
def _inside(table: np.ndarray, at: int, stride: int) -> float:
    """The sum over a window, less its outermost pixels."""
    first, across, down = at + stride + 1, _WINDOW - 2, (_WINDOW - 2) * stride
    return table[first] + table[first + down + across] - table[first + across] - table[first + down]


@helper
def _is_above(sums: np.ndarray, at: int, cascade: _Cascade, tree: int, node: int, spread: float) -> int:
    total, start, corners = np.float32(0), np.uint32(at), cascade.corners
    for part in range(3):
        if part == 2 and cascade.weights[tree, node, 2] == 0:
            break
        added = sums[start + corners[tree, node, part, 0]] + sums[start + corners[tree, node, part, 1]]
        taken = sums[start + corners[tree, node, part, 2]] + sums[start + corners[tree, node, part, 3]]
        total += cascade.weights[tree, node, part] * np.float32(added - taken)
    return int(total >= cascade.weights[tree, node, 3] * spread)


@helper
def _stages_passed(sums: np.ndarray, squares: np.ndarray, at: int, stride: int, cascade: _Cascade) -> int:
    area, total = (_WINDOW - 2) ** 2, float(_inside(sums, at, stride))
    spread, tree = max(0.0, area * _inside(squares, at, stride) - total * total) ** 0.5, np.uint32(0)
    if spread <= _LEAST_SPREAD * area:
        return 0
    for stage in range(cascade.stages.shape[0]):
        score = 0.0
        while tree < cascade.stages[stage, 0]:
            # Both nodes are weighed, since a branch that cannot be foreseen costs more than the second one.
            first = cascade.branches[tree, 0, _is_above(sums, at, cascade, tree, 0, spread)]
            second = cascade.branches[tree, 1, _is_above(sums, at, cascade, tree, 1, spread)]
            score += cascade.leaves[tree, -(second if first > 0 else first)]
            tree += np.uint32(1)
        if score < cascade.stages[stage, 1] - 1e-5:
            return stage
    return cascade.stages.shape[0]


@kernel
def _scan(sums: np.ndarray, squares: np.ndarray, stride: int, cascade: _Cascade, passed: np.ndarray) -> None:
    """Fills `passed` with one more than the stages that each window passes. One that is not tried keeps its 0."""
    rows, columns = passed.shape
    for step in range(2):
        for y in range(0, rows, 2 - step):
            for x in range(0, columns, 2 - step):
                top, left = y & ~1, x & ~1
                bottom, right = min(y + 1, rows - 1) & ~1, min(x + 1, columns - 1) & ~1
                best = max(passed[top, left], passed[top, right], passed[bottom, left], passed[bottom, right])
                if step == 0 or (best > _PROMISING and passed[y, x] == 0):
                    passed[y, x] = 1 + _stages_passed(sums, squares, y * stride + x, stride, cascade)
