"""What the issued print should look like in this scan, and what is left over once that is allowed for.

Printers embolden or thin type, and lenses blur it. That is fitted first to the whole page, and then again round each
place that still differs, with too few terms to turn one character into another.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from printsafe.verifying.page.overlay import BLOCK, Overlay, square

FAINT = 0.14
"""A difference of less than this share of the ink's darkness is noise. More hides fine changes, and some dirt."""

_BLURS = (0.5, 0.65, 0.8, 1.0, 1.25, 1.55, 1.9, 2.4)  # σ in pixels
_KNOTS = np.array([0, 20, 45, 75, 110, 150, 200, 255])
_SAMPLES, _SAMPLE_SIDE = 14, 48
_WINDOW, _PLAY = 2 * BLOCK, 3  # pixels: the side that is fitted again, and how far it may slide
_EDGE_PLAY = 0.4  # pixels, a little over a printer's dot, by which renderers differ; more hides changes in small type
_CROSS = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
_SUSPECT = 0.21  # a block that differs by less is not looked at again; less is slower, and finds no more
_MOST_REFITS = 600  # blocks; a page with more is not going to pass
# How much each term of a refit resists: darkness, tone, two shifts, two blurs, boldness, and four of stretch and slant.
_STIFFNESS = np.diag(np.array([0.1, 20, 0.2, 0.2, 0.3, 0.3, 0.5, 1, 1, 1, 1], np.float32)) / 3
_GAINS = (0.5, 2.2)  # print that is paler than the first has been lost


@dataclass(frozen=True, eq=False)
class Likeness:
    """`expected` is darkness, as in the overlay. `excess` is what was found less that, as a share of `ink`.

    `ink` is the darkness of a broad stroke, and `blur` the σ in pixels by which the scan is softer than the record.
    """

    expected: np.ndarray
    excess: np.ndarray
    ink: float
    blur: float


def compare(overlay: Overlay, matched: np.ndarray, judged: np.ndarray) -> Likeness:
    """Learn from the print round the points `matched`. Only pixels that are `judged` can differ."""
    blurs, tones = _fit_page(overlay, matched)
    expected = cv2.LUT(_blurred(overlay.issued, blurs), tones)
    ink = max(60.0, float(tones[215]))
    difference = cv2.subtract(overlay.found, _nearest(expected, overlay.found), mask=judged, dtype=cv2.CV_16S)
    excess = _smoothed(difference, 1 / ink)
    worst = block_peaks(cv2.convertScaleAbs(excess, alpha=100)) / 100
    printed = block_peaks(cv2.dilate(expected, square(5))) > FAINT * ink / 2
    near_suspect = cv2.dilate((worst > _SUSPECT).view(np.uint8), square(3)) > 0
    _blocks(excess)[printed & (worst > FAINT - 0.01) & ~near_suspect] = 0  # the ordinary roughness of print
    rows, columns = np.nonzero(printed & (worst > _SUSPECT))
    order = np.argsort(worst[rows, columns], kind="stable")[:_MOST_REFITS]
    for start in range(0, len(order), 64):
        ys, xs = rows[order[start : start + 64]], columns[order[start : start + 64]]
        left = refit(expected, overlay.found, np.column_stack([xs, ys]) * BLOCK + BLOCK // 2, ink, _PLAY)
        core = slice((_WINDOW - BLOCK) // 2, (_WINDOW + BLOCK) // 2)
        _blocks(excess)[ys, xs] = left[:, core, core] * (_blocks(judged)[ys, xs] > 0)
    return Likeness(expected, excess, ink, max(blurs))


def block_peaks(picture: np.ndarray) -> np.ndarray:
    tallest = picture.reshape(-1, BLOCK, picture.shape[1]).max(axis=1)
    return tallest.reshape(len(tallest), -1, BLOCK).max(axis=2)


def windows(picture: np.ndarray, middles: np.ndarray, side: int) -> np.ndarray:
    """A square of pixels round each (x, y). The picture's edge repeats."""
    corners = middles - side // 2
    if corners.min() >= 0 and (corners + side <= picture.shape[::-1]).all():
        return sliding_window_view(picture, (side, side))[corners[:, 1], corners[:, 0]]
    xs, ys = ((corners[:, [n]] + np.arange(side)).clip(0, picture.shape[1 - n] - 1) for n in (0, 1))
    return picture[ys[:, :, None], xs[:, None]]


def refit(expected: np.ndarray, found: np.ndarray, middles: np.ndarray, ink: float, play: int) -> np.ndarray:
    """The excess in a window round each point, at its own best shift within `play`, slant, darkness and sharpness."""
    want, wide = windows(expected, middles, _WINDOW + 2), windows(found, middles, _WINDOW + 2 * play)
    have = np.empty((len(middles), _WINDOW, _WINDOW), np.float32)
    for number, (patch, around) in enumerate(zip(want[:, 1:-1, 1:-1], wide, strict=True)):
        costs = cv2.matchTemplate(around, patch, cv2.TM_SQDIFF)
        least, _, (x, y), _ = cv2.minMaxLoc(costs)
        x, y = (x, y) if least < 0.6 * costs[play, play] else (play, play)
        have[number] = around[y : y + _WINDOW, x : x + _WINDOW]
    want, have = want / np.float32(ink), have / np.float32(ink)
    here = want[:, 1:-1, 1:-1]
    left, right, above, below = want[:, 1:-1, :-2], want[:, 1:-1, 2:], want[:, :-2, 1:-1], want[:, 2:, 1:-1]
    dx, dy, across = right - left, below - above, np.linspace(-1, 1, _WINDOW, dtype=np.float32)
    down = across[:, None]
    terms = [here, np.ones_like(here), dx, dy, left + right - 2 * here, above + below - 2 * here, here * (1 - here)]
    terms += [dx * across, dx * down, dy * across, dy * down]
    design, target = np.stack(terms, axis=1), (have - here)[:, None]
    few, wanted = (each[..., ::2, ::2].reshape(*each.shape[:2], -1) for each in (design, target))
    miss = wanted
    for scale in (0.35, 0.15, 0.1):  # what does not fit gets less and less say
        weighted = few * (1 + (miss / scale) ** 2) ** -2
        amounts = np.linalg.solve(weighted @ few.mT + _STIFFNESS, weighted @ wanted.mT).mT
        amounts[..., 0] = amounts[..., 0].clip(_GAINS[0] - 1, _GAINS[1] - 1)
        miss = wanted - amounts @ few
    miss = target.reshape(len(middles), 1, -1) - amounts @ design.reshape(len(middles), len(terms), -1)
    strip = have.reshape(-1, _WINDOW)
    return _smoothed(strip - _nearest(strip - miss.reshape(strip.shape), strip), 1).reshape(have.shape)


def _nearest(expected: np.ndarray, found: np.ndarray) -> np.ndarray:
    """The closest to `found` that `expected` comes when each of its edges may move a little."""
    low, high = (
        cv2.addWeighted(expected, 1 - _EDGE_PLAY, move(expected, _CROSS), _EDGE_PLAY, 0)
        for move in (cv2.erode, cv2.dilate)
    )
    return cv2.min(cv2.max(found, low), high)


def _blocks(picture: np.ndarray) -> np.ndarray:
    return picture.reshape(-1, BLOCK, picture.shape[1] // BLOCK, BLOCK).swapaxes(1, 2)


def _smoothed(difference: np.ndarray, gain: float) -> np.ndarray:
    taps = np.array([0.22, 0.56, 0.22], np.float32)
    return cv2.sepFilter2D(difference, cv2.CV_32F, taps * gain, taps)


def _blurred(issued: np.ndarray, blurs: list[float]) -> np.ndarray:
    return cv2.GaussianBlur(issued, (0, 0), blurs[0], sigmaY=blurs[1])


def _fit_page(overlay: Overlay, matched: np.ndarray) -> tuple[list[float], np.ndarray]:
    """The blur across and down, and the table of tones, that turn the issued print into what was found."""
    blurs = [_BLURS[2]] * 2
    if not len(matched):
        return blurs, (0.85 * np.arange(256)).astype(np.uint8)
    middles = (matched[:, None] + _SAMPLE_SIDE // 2 * np.array([[-1, -1], [1, -1], [-1, 1], [1, 1]])).reshape(-1, 2)
    middles = np.rint(middles).astype(int)
    issued = windows(overlay.issued, middles, _SAMPLE_SIDE)
    detail = np.minimum(*(np.count_nonzero(np.diff(issued[:, ::2, ::2] > 128, axis=n), axis=(1, 2)) for n in (1, 2)))
    best = np.sort(np.argsort(-detail, kind="stable")[: max(_SAMPLES, np.count_nonzero(detail) // 2)])
    best = best[:: max(1, len(best) // _SAMPLES)]
    inner = np.s_[:, 4:-4, 4:-4]
    issued, found = issued[best], windows(overlay.found, middles[best], _SAMPLE_SIDE)[inner].ravel()
    hats = np.stack([np.interp(np.arange(256), _KNOTS, row) for row in np.eye(len(_KNOTS))], axis=1)
    slopes = np.diff(np.eye(len(_KNOTS)), axis=0) / np.diff(_KNOTS)[:, None]
    straight = 5e3 * np.diff(slopes, axis=0).T @ np.diff(slopes, axis=0) + 1e-6 * np.eye(len(_KNOTS))

    def tones_for(blurs: list[float]) -> tuple[np.ndarray, np.ndarray]:
        soft = _blurred(issued.reshape(-1, _SAMPLE_SIDE), blurs).reshape(issued.shape)[inner].ravel().astype(int)
        counts, sums = np.bincount(soft, trust, 256), np.bincount(soft, trust * found, 256)
        tones = hats @ np.linalg.solve((hats.T * counts) @ hats + straight, hats.T @ sums)
        fits = 1 / (1 + ((found - tones.astype(np.float32)[soft]) / 50) ** 2)
        return fits, np.maximum.accumulate(tones.clip(0, 255)).astype(np.uint8)

    trust = np.ones(len(found))
    trust = tones_for(blurs)[0].astype(float)  # less for pixels under a pen, or in changed print
    blurs = max(([blur, blur] for blur in _BLURS), key=lambda pair: tones_for(pair)[0].sum())
    near = [(1, 1), (1.25, 0.8), (0.8, 1.25), (1.5, 0.7), (0.7, 1.5)]
    blurs = max(([blurs[0] * x, blurs[1] * y] for x, y in near), key=lambda pair: tones_for(pair)[0].sum())
    return blurs, tones_for(blurs)[1]
