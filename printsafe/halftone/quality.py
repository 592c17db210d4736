"""What embedding cost the picture, and how much of the mark one share gives away.

SSE, PSNR and NT-PSNR are the paper's, taken on the Δu that `embed(..., distortion=True)` returns. Eye PSNR and leak are
taken on the share itself, so they serve `refined` too.
"""

import math

import cv2
import numpy as np

from printsafe.halftone import checks
from printsafe.halftone.masks import noise_visibility

_LEAK_SAMPLES = 1 << 16


def sse(distortion: np.ndarray | None) -> float:
    """The sum of one share's squared Δu. The paper's SSE is the sum of this over both shares."""
    return float(np.square(checks.distortion(distortion)).sum(dtype=np.float64))


def psnr(distortion: np.ndarray | None) -> float:
    """The PSNR in dB of the cover with Δu added; infinite if nothing was."""
    return _decibels(np.square(checks.distortion(distortion)))


def nt_psnr(distortion: np.ndarray | None, cover: np.ndarray) -> float:
    """Noise-tolerant PSNR in dB: each cell's squared Δu is weighted by the cover's 3×3 NVF."""
    distortion, visibility = checks.distortion(distortion), noise_visibility(cover)
    checks.same_shape(distortion=distortion, cover=visibility)
    return _decibels(np.square(distortion) * visibility)


def pooled(first: float, second: float) -> float:
    """One figure in dB for a pair, from the mean of its two shares' squared errors."""
    power = (10 ** (-first / 10) + 10 ** (-second / 10)) / 2
    return -10 * math.log10(power) if power else math.inf


def eye_psnr(share: np.ndarray, cover: np.ndarray, sigma: float = 1.5) -> float:
    """The PSNR in dB of share − cover after a Gaussian blur of `sigma` cells."""
    return _decibels(np.square(_blur(_error(share, cover), checks.number(sigma, "sigma", 0.1, 100))))


def leak(share: np.ndarray, cover: np.ndarray, mark: np.ndarray) -> float:
    """How well someone with one share and its cover tells mark from background: 0.5 by chance, and 1 perfectly.

    It is the area under the ROC curve of the better of two detectors. One looks for rougher halftone, and the other
    for tones drawn toward the middle. A mark of one colour has nothing to leak, and gives 0.5.
    """
    error, mark = _error(share, cover), checks.bitmap(mark, "mark")
    checks.same_shape(share=error, mark=mark)
    roughness = _blur(np.square(_blur(error, 1.5)), 8)
    greying = _blur(np.where(checks.picture(cover, "cover") < 128, error, -error), 4)
    return max(_separation(roughness, mark), _separation(greying, mark))


def _error(share: np.ndarray, cover: np.ndarray) -> np.ndarray:
    share, cover = checks.bitmap(share, "share"), checks.picture(cover, "cover")
    checks.same_shape(share=share, cover=cover)
    return np.subtract(share, cover, dtype=np.float32)


def _blur(values: np.ndarray, sigma: float) -> np.ndarray:
    return cv2.GaussianBlur(values, (0, 0), sigma)


def _decibels(squares: np.ndarray) -> float:
    power = float(squares.mean(dtype=np.float64))
    return 10 * math.log10(255**2 / power) if power else math.inf


def _separation(values: np.ndarray, mark: np.ndarray) -> float:
    """The chance that a black cell's value exceeds a white cell's, or the reverse if that is greater."""
    black, white = (np.sort(each[:: 1 + each.size // _LEAK_SAMPLES]) for each in (values[mark == 0], values[mark != 0]))
    if not black.size or not white.size:
        return 0.5
    ranks = np.searchsorted(white, black, "left") + np.searchsorted(white, black, "right")
    area = float(ranks.mean()) / (2 * white.size)
    return max(area, 1 - area)
