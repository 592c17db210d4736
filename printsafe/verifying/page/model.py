"""The network that says what each place on a page shows. docs/page-model.md says how it was trained."""

import threading
from enum import IntEnum
from pathlib import Path

import cv2
import numpy as np

FILE = Path(__file__).with_name("model.onnx")
PATCH = 128  # the side of what the network sees at once, in the record's pixels: 16 mm
BLOCK = 4  # the side of the squares to which it gives a class
CHANNELS = 4

_FAINTEST = 0.03  # contrast that is not stretched further; less would show paler type, and more of the paper's grain
_DARKEST_PAPER = 40  # grey level; under it, a picture holds little but noise

_threads = threading.local()  # a network keeps its input, so threads cannot share one


class Class(IntEnum):
    """`UNCLEAR` is issued text that the picture does not show well enough to compare."""

    SAME = 0
    CHANGED = 1
    TYPE_ADDED = 2
    PICTURE_ADDED = 3
    INK = 4
    INK_ON_TEXT = 5
    WEAR = 6
    UNCLEAR = 7


def classify(issued: np.ndarray, found: np.ndarray) -> np.ndarray:
    """For a patch as issued and as found, the chance of each class in each block: rows × columns × classes."""
    if not hasattr(_threads, "network"):
        _threads.network = cv2.dnn.readNetFromONNX(np.fromfile(FILE, np.uint8))
    _threads.network.setInput(features(issued, found)[None])
    scores = _threads.network.forward()[0]
    odds = np.exp(scores - scores.max(axis=0))
    return (odds / odds.sum(axis=0)).transpose(1, 2, 0)


def features(issued: np.ndarray, found: np.ndarray) -> np.ndarray:
    """What the network is shown of two grey patches: the darkness of each, the issued detail, and what differs from it.

    Detail is stretched to one contrast, so that pale, black and white type all look alike.
    """
    want = issued * np.float32(1 / 255)
    have = found * (_lightest(issued) / np.maximum(_lightest(found), _DARKEST_PAPER) / 255)
    issued_detail, found_detail = _detail(cv2.GaussianBlur(want, (5, 5), 0.7)), _detail(have)
    return np.stack([2 - 2 * want, 2 - 2 * np.minimum(have, 1.25), issued_detail, 2 * (found_detail - issued_detail)])


def _lightest(grey: np.ndarray) -> np.ndarray:
    """The level of the paper round each pixel."""
    small = cv2.resize(grey, None, fx=1 / 4, fy=1 / 4, interpolation=cv2.INTER_AREA)
    small = cv2.blur(cv2.morphologyEx(small, cv2.MORPH_CLOSE, np.ones((13, 13), np.uint8)).astype(np.float32), (3, 3))
    return cv2.resize(small, grey.shape[::-1])


def _detail(levels: np.ndarray) -> np.ndarray:
    detail = cv2.blur(levels, (13, 13)) - levels
    return detail / (np.sqrt(np.maximum(cv2.blur(detail * detail, (33, 25)), 0)) + np.float32(_FAINTEST))
