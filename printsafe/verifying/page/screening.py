"""A quick look at the whole page, to find the few places that are worth the model's time.

The scan is explained, square by square, as the issued print at some contrast and blur. What is left over differs.
"""

from dataclasses import dataclass

import cv2
import numpy as np

from printsafe.verifying.page.detail import resized, shrunk
from printsafe.verifying.page.straightening import MESH, Overlay

_SQUARE = MESH // 2  # at half resolution
_PRINT = 0.012  # the least contrast, over a square, that counts as print
_PALEST = 45  # grey levels between text and its ground. Paler print is decoration, which a picture need not show
_AGREES = 0.7  # correlation with the issued print
# What is left over, as a share of the print there. Less would show the model fainter changes, and take longer.
_ON_PRINT, _ON_PAPER = 0.42, 0.03
_STANDS_OUT, _ROUGHEST = 3, 1.6  # on a rough scan more must be left over, up to this many times as much
_FADED = 0.45  # of the contrast that the rest of the page has


@dataclass(frozen=True, eq=False)
class Screening:
    """Masks over the squares of the page.

    `printed` has issued print that is more than decoration, and `text` has strokes of it both ways, so not a rule or an
    edge. `agrees` marks text that was found in its place, and `bare` the squares where the scan shows no print at all.
    """

    printed: np.ndarray
    text: np.ndarray
    agrees: np.ndarray
    bare: np.ndarray
    differs: np.ndarray


def screen(overlay: Overlay) -> Screening:
    issued, found = shrunk(overlay.issued, 2), shrunk(overlay.found, 2)
    paper = [cv2.blur(cv2.dilate(shrunk(one, 4), np.ones((9, 9))), (5, 5)) + np.float32(8) for one in (issued, found)]
    fine, want, have = _detail(issued, 0.5), _detail(issued, 0.9), _detail(found, 0.5)
    fine -= want
    have *= resized(paper[0] / paper[1], have)

    def local(one: np.ndarray, other: np.ndarray) -> np.ndarray:
        return shrunk(one * other, _SQUARE)

    own = [
        local(*pair) for pair in ((want, want), (want, fine), (fine, fine), (want, have), (fine, have), (have, have))
    ]
    ww, wf, ff, wh, fh, hh = (cv2.GaussianBlur(one, (7, 5), 1.5, sigmaY=0.8) for one in own)
    ww, ff = ww + 1e-6, ff + 1e-6 + 0.003 * ww
    gain, sharpness = ((a * b - wf * c) / (ww * ff - wf * wf) for a, b, c in ((ff, wh, fh), (ww, fh, wh)))
    left = have - resized(gain, have) * want - resized(sharpness, have) * fine
    left = cv2.GaussianBlur(left, (3, 3), 0.6)
    worst = cv2.dilate(cv2.blur(left * left, (2, 2)), np.ones((_SQUARE, _SQUARE)), anchor=(0, 0))
    worst = np.sqrt(worst[::_SQUARE, ::_SQUARE].clip(0))

    slopes = [cv2.Sobel(want, -1, n, 1 - n, ksize=1) for n in (1, 0)]
    across, down = (local(one, one) for one in slopes)
    text = np.minimum(across, down) > np.maximum(0.12 * np.maximum(across, down), _PRINT**2)
    contrasts = cv2.morphologyEx(overlay.issued, cv2.MORPH_GRADIENT, np.ones((5, 5)))
    printed = shrunk(cv2.threshold(contrasts, _PALEST, 255, cv2.THRESH_BINARY)[1], MESH) > 0
    text &= printed
    agrees = text & (wh > _AGREES * np.sqrt(ww * hh))
    contrast = wh / ww
    usual = float(np.median(contrast[agrees])) if agrees.any() else 1.0
    strength = np.sqrt(cv2.dilate(own[0], np.ones((3, 3)))) * np.clip(contrast, 0, 1.5)
    score = worst / np.hypot(_ON_PRINT * strength, _ON_PAPER * min(1.0, usual))
    bar = np.clip(_STANDS_OUT * np.median(score[text]), 1, _ROUGHEST) if text.any() else 1
    differs = (score > bar) | (text & (~agrees | (contrast < max(_FADED * usual, 0.25))))
    return Screening(printed, text, agrees, own[5] < np.maximum(_PRINT**2, 0.03 * own[0]), differs)


def _detail(grey: np.ndarray, sigma: float) -> np.ndarray:
    levels = grey * np.float32(1 / 255)
    return cv2.blur(levels, (7, 7)) - cv2.GaussianBlur(levels, (5, 5), sigma)
