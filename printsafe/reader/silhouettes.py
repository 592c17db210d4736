"""Whether a picture shows something shaped like a seal, where its pixels are too few to show the frame's pattern."""

import cv2
import numpy as np

_SIDES = (36, 330)  # pixels along the short side; less takes a letter for a seal, and a larger one has other trouble
_LONGEST = 2.5  # times the short side, for a card's seal seen at a slant
_DARK = 0.85  # of the paper's level
_RIM = 0.05  # of the short side, which a frame's band always covers
_INKED_RIM = 0.6  # more passes over paler frames, and less takes a ruled box for one


def has_small_silhouette(pixels: np.ndarray) -> bool:
    """Whether there is a small four-sided block with a thick, dark rim, on paper or on a negative of paper."""
    return any(_has_block(image) for image in (pixels, ~pixels))


def _has_block(pixels: np.ndarray) -> bool:
    soft = cv2.blur(pixels, (3, 3))
    coarse = cv2.erode(soft, np.ones((5, 5), np.uint8))[::4, ::4]  # a light line on a dark ground is no paper
    paper = cv2.resize(cv2.dilate(coarse, np.ones((7, 7), np.uint8)), soft.shape[::-1])
    dark = (soft < cv2.convertScaleAbs(paper, alpha=_DARK)).view(np.uint8)
    outlines, family = cv2.findContours(dark, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    return any(family[0, n, 3] < 0 and _is_block(outline, dark) for n, outline in enumerate(outlines))


def _is_block(outline: np.ndarray, dark: np.ndarray) -> bool:
    short, long = sorted(cv2.minAreaRect(outline)[1])
    if not (_SIDES[0] <= short <= _SIDES[1] and long <= _LONGEST * short):
        return False
    corners = cv2.approxPolyDP(cv2.convexHull(outline), 0.08 * short, True)
    if len(corners) != 4 or not 0.9 < cv2.contourArea(outline) / cv2.contourArea(corners) < 1.15:
        return False
    x, y, width, height = cv2.boundingRect(corners)
    block = cv2.fillConvexPoly(np.zeros((height, width), np.uint8), corners - (x, y), (1,))
    depth = cv2.distanceTransform(np.pad(block, 1), cv2.DIST_L2, 3)[1:-1, 1:-1]
    rim = (depth > 2) & (depth <= 4 + _RIM * short)  # blur makes any line two pixels wide
    return bool(rim.any() and dark[y : y + height, x : x + width][rim].mean() > _INKED_RIM)
