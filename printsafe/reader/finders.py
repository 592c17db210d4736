"""Find the frame's corner squares in one level of the pyramid."""

from collections.abc import Iterator

import cv2
import numpy as np

from printsafe.frame.layout import BAND, FINDER, SHORT_SIDE, Box
from printsafe.frame.pattern import bare_side
from printsafe.reader.module_fit import Template
from printsafe.reader.pyramid import halve, shift

_RING_PIXELS = (7, 64)  # across the white ring; larger ones belong to the next level
_REACH = _RING_PIXELS[1] // 2 + 12  # from a core to the far side of its ring, and the threshold's window beyond
_STRIPE_ROWS = 512  # labelled at a time, which bounds memory
_COARSE = 4  # pixels between the samples that say where there is ink
_DARK = 0.85  # of the brightest sample near; more finds fainter seals, and searches more blank paper
_HOLLOW = 0.95  # the same, of the brightest on its dimmer side
_NEAR = 8  # samples
_CORNER_MODULES, _LEAST_CORNER = 9, 4  # its side; and the samples along it, under which a rule looks as dense
_DENSE = 0.36  # of that square is ink; a corner has over half, and less searches more text
_AROUND = np.ones((2 * _NEAR + 1,) * 2, np.uint8)
_LEAST_LINE, _LINE_SEEN = 0.1, 0.6  # a line's depth in the contrast, over this share of its length
_LEAST_SCORE = 0.7
_PROBES = np.array([[0], [-1], [1], [-1j], [1j]])
_WHOLE = Box(0, 0, FINDER, FINDER)
_TEMPLATE = Template(bare_side(SHORT_SIDE)[_WHOLE.slices])


def find_rings(image: np.ndarray, least_module: float = 0) -> Iterator[np.ndarray]:
    """A rough pose, from a finder's modules to pixels, for each white ring with a dark core and a band beside it.

    If a module is known to have at least `least_module` pixels, rules and most text need not be searched.
    """
    for box in _inked_parts(image, least_module):
        if len(poses := _rings(image[box.slices])):
            poses = shift(box.x, box.y) @ poses
            yield from poses[_has_band(image, poses)]


def fit_finder(image: np.ndarray, pose: np.ndarray) -> np.ndarray | None:
    """The finder's exact pose, or None if the ring is something else."""
    fit = _TEMPLATE.fit(image, pose, _WHOLE, reach=0, stiffness=0.05)
    return fit.pose if fit.score >= _LEAST_SCORE else None


def _inked_parts(image: np.ndarray, least_module: float) -> Iterator[Box]:
    """Overlapping boxes round all that is dark enough to be a finder. Most of a page is not, and labelling is slow."""
    rows, columns = image.shape
    small = cv2.resize(image, (-(-columns // _COARSE), -(-rows // _COARSE)), interpolation=cv2.INTER_NEAREST)
    small = cv2.blur(small, (2, 2))
    brightest = cv2.dilate(np.pad(small, _NEAR, mode="edge"), _AROUND)
    filled = cv2.erode(brightest, _AROUND)  # the page's edge stays as it is, where print is filled in with paper
    limit = cv2.min(cv2.convertScaleAbs(brightest, alpha=_DARK), cv2.convertScaleAbs(filled, alpha=_HOLLOW))
    dark = small < limit[_NEAR:-_NEAR, _NEAR:-_NEAR]
    if (side := round(_CORNER_MODULES * least_module / _COARSE)) >= _LEAST_CORNER:
        dark &= _is_dense(image, brightest[_NEAR:-_NEAR, _NEAR:-_NEAR], side)
    for top in range(0, rows, _STRIPE_ROWS):
        stripe = dark[top // _COARSE : (top + _STRIPE_ROWS) // _COARSE]
        for y, height in _spans(stripe.max(axis=1)):
            for x, width in _spans(stripe[max(0, y // _COARSE) : (y + height) // _COARSE].max(axis=0, initial=False)):
                left, upper = max(0, x), max(0, top + y)
                yield Box(left, upper, x + width - left, top + y + height - upper)


def _is_dense(image: np.ndarray, brightest: np.ndarray, side: int) -> np.ndarray:
    """For each coarse sample, whether a square of `side` of them holds as much ink as a frame's corner does."""
    half, size = halve(image), brightest.shape[::-1]
    mean = cv2.blur(cv2.resize(halve(half), size), (side, side))
    darkest = cv2.resize(cv2.erode(half, np.ones((2 * side, 2 * side), np.uint8)), size)
    return cv2.subtract(brightest, mean) > cv2.convertScaleAbs(cv2.subtract(brightest, darkest), alpha=_DENSE)


def _spans(dark: np.ndarray) -> list[tuple[int, int]]:
    """The start and length, in pixels, of each stretch of a line of coarse samples that is within reach of ink."""
    places = np.flatnonzero(dark) * _COARSE
    groups = np.split(places, np.flatnonzero(np.diff(places) > 2 * _REACH) + 1) if len(places) else []
    return [(int(group[0]) - _REACH, int(group[-1] - group[0]) + 2 * _REACH) for group in groups]


def _rings(image: np.ndarray) -> np.ndarray:
    paper = cv2.adaptiveThreshold(image, 255, cv2.ADAPTIVE_THRESH_MEAN_C, cv2.THRESH_BINARY, 19, 3)
    count, labels = cv2.connectedComponents(paper, connectivity=4)
    # OpenCV's own statistics visit every pixel, and take longer than its labels. Most paper lies in long runs.
    rows, starts, lengths = _runs(paper)
    owners = np.asarray(labels)[rows, starts] - 1
    x, width = _extents(owners, starts, lengths, count - 1)
    y, height = _extents(owners, rows, 1, count - 1)
    area = np.bincount(owners, lengths, count - 1)
    short, long = np.minimum(width, height), np.maximum(width, height)
    likely = (
        (short >= _RING_PIXELS[0]) & (long <= _RING_PIXELS[1]) & (long < 2.6 * short) & (area > 0.12 * long * short)
    )
    # The core fills the middle, whichever way the finder is turned.
    middles, sizes = (x + width / 2 + 1j * (y + height / 2))[likely], (width + 1j * height)[likely]
    probes = middles + 0.12 * (sizes.real * _PROBES.real + 1j * sizes.imag * _PROBES.imag)
    is_cored = ~paper[probes.imag.astype(int), probes.real.astype(int)].any(axis=0)
    likely[likely], centres = is_cored, middles[is_cored]
    if not len(centres):
        return np.zeros((0, 3, 3))
    runs = np.flatnonzero(likely[owners])
    runs, along = runs.repeat(lengths[runs]), np.nonzero(np.arange(_RING_PIXELS[1]) < lengths[runs, None])[1]
    owners = (np.cumsum(likely) - 1)[owners[runs]]
    return _square_poses(starts[runs] + along + 0.5 + 1j * (rows[runs] + 0.5) - centres[owners], owners, centres)


def _runs(paper: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The row, first column and length of each unbroken stretch of paper."""
    padded = cv2.copyMakeBorder(paper, 0, 0, 1, 1, cv2.BORDER_CONSTANT, value=(0,)).ravel()
    starts, stops = np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2).T
    rows = starts // (paper.shape[1] + 2)
    return rows, starts - rows * (paper.shape[1] + 2), stops - starts


def _extents(
    owners: np.ndarray, starts: np.ndarray, lengths: np.ndarray | int, count: int
) -> tuple[np.ndarray, np.ndarray]:
    """Along one axis, where each owner's runs start and how far they reach."""
    first, last = np.full(count, np.iinfo(int).max), np.zeros(count, int)
    np.minimum.at(first, owners, starts)
    np.maximum.at(last, owners, starts + lengths)
    return first, last - first


def _square_poses(points: np.ndarray, owners: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """The pose of each square that a ring outlines, under any affine view. `points` are from their owner's centre."""
    counts = np.bincount(owners)

    def mean(values: np.ndarray) -> np.ndarray:
        return (np.bincount(owners, values.real) + 1j * np.bincount(owners, values.imag)) / counts

    middle = mean(points)
    points = points - middle[owners]
    size, squeeze = mean(points * points.conj()).real, mean(points * points)
    narrow, wide = np.maximum(size - np.abs(squeeze), 1e-6) / 2, (size + np.abs(squeeze)) / 2
    # A square ring from 1.5 to 2.5 modules out has a variance of 17/6 along any axis; ink spread barely moves it.
    least, most = np.sqrt(narrow * 6 / 17), np.sqrt(wide * 6 / 17)
    fill = counts / (25 * least * most)
    is_ring = (fill > 0.2) & (fill < 1.1) & (wide < 7 * narrow) & (np.abs(middle) < 0.35 * np.sqrt(narrow))
    # The stretch takes z to even·z + odd·conj(z).
    even, odd = (most + least) / 2, (most - least) / 2 * np.exp(1j * np.angle(squeeze))
    turn = np.exp(1j * np.angle(-mean((even[owners] * points - odd[owners] * points.conj()) ** 4)) / 4)
    across, down = (even * axis + odd * axis.conj() for axis in (turn, 1j * turn))
    columns = np.stack([across, down, centres - FINDER / 2 * (across + down)], axis=1)[is_ring]
    return np.stack([columns.real, columns.imag, np.broadcast_to([0.0, 0.0, 1.0], columns.shape)], axis=1)


def _has_band(image: np.ndarray, poses: np.ndarray) -> np.ndarray:
    """Whether the band's two lines seem to leave each finder. Following one is slow, and a QR code has finders too."""
    along, inward = np.arange(FINDER + 0.5, FINDER + 8), np.array([-1, 0, 1, 5, BAND - 1]) + 0.5
    places = along - FINDER / 2 + 1j * (inward[:, None] - FINDER / 2)
    turns = np.exp(1j * np.add.outer(np.arange(4) * np.pi / 2, [-0.06, 0, 0.06])).reshape(-1, 1, 1)
    places = np.concatenate([turns * places, turns * places.conj()]) + FINDER / 2 * (1 + 1j)
    x, y = (poses[:, :2] @ np.stack([places.real.ravel(), places.imag.ravel(), np.ones(places.size)])).swapaxes(0, 1)
    rows, columns = y.astype(int).clip(0, len(image) - 1), x.astype(int).clip(0, image.shape[1] - 1)
    levels = image[rows, columns].reshape(len(poses), *places.shape).astype(np.int16)
    outside, outer, gap, inner_gap, inner = np.moveaxis(levels, 2, 0)
    least = _LEAST_LINE * np.ptp(levels, axis=(1, 2, 3))[:, None, None]
    lines = ((outside + gap) / 2 - outer > least).mean(axis=2), (inner_gap - inner > least).mean(axis=2)
    return np.asarray((np.minimum(*lines) >= _LINE_SEEN).any(axis=1))
