"""Print that no record covers: on a page with no seal, or on the sheet beside the documents that were checked."""

from collections.abc import Sequence

import cv2
import numpy as np

_A_MM = 4  # pixels, at which all of this works
_PAGE_MM = 297  # taken as the long side of a picture whose scale is not known
_INK = 0.3  # of the paper's light, which ink takes; print showing through from the back takes less
_LETTER_MM = (0.9, 25)  # the height of a letter or word; dust is smaller
_LEAST_LETTERS = 5  # close together; two staples or punched holes make fewer
_WORD_GAP_MM = 4
_PICTURE_MM2 = 150  # a dark patch this large is a picture; a punched hole has 30
_MARGIN_MM = 2.5  # round a checked page, and inside a scan's edges, where there are shadows and cutting marks
_SMOOTH_PAPER = 0.035  # the most that paper's light changes in a millimetre; the edge of a sheet has more


def is_blank(pixels: np.ndarray) -> bool:
    """Whether a page has no more on it than dust, holes, folds and what shows through from its other side."""
    small = _reduced(pixels, _A_MM * _PAGE_MM / max(pixels.shape))
    inside, margin = np.zeros(small.shape, bool), round(2 * _MARGIN_MM * _A_MM)
    inside[margin:-margin, margin:-margin] = True
    dark = (small < (1 - _INK) * np.percentile(small, 90)) & inside
    solid = cv2.morphologyEx(dark.view(np.uint8), cv2.MORPH_OPEN, _square(10))
    return not (_has_words(small, _paper(small), inside) or np.count_nonzero(solid) > _PICTURE_MM2 * _A_MM**2)


def has_print_beside(pixels: np.ndarray, outlines: Sequence[np.ndarray], pixels_a_mm: float) -> bool:
    """Whether the sheet that these checked pages or cards are on has words or a picture outside them.

    The sheet is the paper that can be reached from them without crossing an edge, so the desk round it is left out.
    """
    factor = min(1, _A_MM / pixels_a_mm)
    checked = np.zeros([max(1, round(side * factor)) for side in pixels.shape], np.uint8)
    for outline in outlines:
        cv2.fillPoly(checked, [np.round(outline * factor).astype(np.int32)], (1,))
    outside = cv2.dilate(checked, _square(2 * _MARGIN_MM)) == 0
    if not outside.any() or not checked.any():
        return False
    samples = cv2.resize(pixels, outside.shape[::-1], interpolation=cv2.INTER_NEAREST)
    if np.count_nonzero(samples[outside] < (1 - _INK) * 255) < _LEAST_LETTERS:  # as on most scans, and quick to tell
        return False
    small = _reduced(pixels, factor)
    paper = _paper(small)
    level = np.percentile(paper[checked > 0], 75)
    is_smooth = (cv2.morphologyEx(paper, cv2.MORPH_GRADIENT, _square(1)) < _SMOOTH_PAPER * level) & (paper > level / 2)
    labels = cv2.connectedComponents(is_smooth.view(np.uint8), connectivity=4)[1]
    sheet = np.isin(labels, np.unique(labels[(checked > 0) & is_smooth])).view(np.uint8) | checked
    contours = cv2.findContours(sheet, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    whole = cv2.drawContours(np.zeros_like(sheet), contours, -1, (1,), cv2.FILLED)
    on_sheet = (cv2.erode(whole, _square(_MARGIN_MM)) > 0) & outside
    dark = on_sheet & (sheet == 0) & (paper < (1 - _INK) * level)  # a shadow has no edge, so it is part of the sheet
    pictures = cv2.morphologyEx(dark.view(np.uint8), cv2.MORPH_OPEN, _square(8))
    return _has_words(small, paper, on_sheet) or cv2.countNonZero(pictures) > _PICTURE_MM2 * _A_MM**2


def _paper(small: np.ndarray) -> np.ndarray:
    return cv2.blur(cv2.morphologyEx(cv2.blur(small, (2, 2)), cv2.MORPH_CLOSE, _square(4)), (5, 5))


def _has_words(small: np.ndarray, paper: np.ndarray, where: np.ndarray) -> bool:
    ink = (small < (1 - _INK) * paper.astype(np.float32)).view(np.uint8)
    _, _, stats, middles = cv2.connectedComponentsWithStats(ink)
    least, most = (side * _A_MM for side in _LETTER_MM)
    short, long = np.sort(stats[1:, 2:4], axis=1).T
    x, y = middles[1:].astype(int).T
    letters = (short >= least / 2) & (long >= least) & (short <= most) & (long <= 15 * short) & where[y, x]
    if not letters.any():
        return False
    near = np.zeros(small.shape, np.uint8)
    for left, top, width, height, _ in stats[1:][letters]:
        near[top : top + height, left : left + width] = 1
    groups = cv2.connectedComponents(cv2.dilate(near, _square(_WORD_GAP_MM)))[1][y[letters], x[letters]]
    # Small letters run together, so a long blot counts as several.
    return bool(np.bincount(groups, np.minimum(long / short, 3)[letters] // 1).max() >= _LEAST_LETTERS)


def _reduced(pixels: np.ndarray, factor: float) -> np.ndarray:
    size = [max(1, round(side * min(1, factor))) for side in pixels.shape[::-1]]
    while len(pixels) >= 2 * size[1] and pixels.shape[1] >= 2 * size[0]:
        even = pixels[: len(pixels) // 2 * 2, : pixels.shape[1] // 2 * 2]
        pixels = cv2.resize(even, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)  # the only fast ratio
    return cv2.resize(pixels, size, interpolation=cv2.INTER_AREA)


def _square(millimetres: float) -> np.ndarray:
    return np.ones((round(millimetres * _A_MM) | 1,) * 2, np.uint8)
