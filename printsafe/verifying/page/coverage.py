"""Which parts of the issued page hold text, and which of them the scan shows well enough to judge."""

from dataclasses import dataclass

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.records.page_record import PageRecord
from printsafe.verifying.page.alignment import shrunk
from printsafe.verifying.page.likeness import Likeness, block_peaks
from printsafe.verifying.page.overlay import BLOCK, Overlay, around, square

_RULE = 97  # pixels; a straight run of ink this long is a rule or a border, and no letter
_COVERED = 0.3  # of the paper's level; more would take deep shadows for things that lie on the page
_SOFT = 0.3  # of the expected detail; less lets blur hide a changed figure


@dataclass(frozen=True, eq=False)
class Coverage:
    """`judged` is by the pixel, and `letters`, which is print less its rules, by two. The rest are by the block.

    `paper` is the level of the paper round the seal.
    """

    judged: np.ndarray
    letters: np.ndarray
    text: np.ndarray
    outside: np.ndarray
    covered: np.ndarray
    paper: float


def survey(overlay: Overlay, record: PageRecord, scan_shape: tuple[int, ...]) -> Coverage:
    judged = overlay.sheet.copy()
    ink = (shrunk(overlay.issued, 2) > 50).view(np.uint8)
    runs = (
        cv2.morphologyEx(ink, cv2.MORPH_OPEN, np.ones(run, np.uint8))
        for run in ((1, _RULE // 2 | 1), (_RULE // 2 | 1, 1))
    )
    letters = cv2.subtract(ink & judged[::2, ::2], cv2.dilate(cv2.bitwise_or(*runs), square(3)))
    text = shrunk(letters * np.uint8(255), BLOCK // 2) > 12

    wanted = block_peaks(judged) > 0
    spare = 0.6 * float(np.linalg.norm(overlay.nodes[0, 1] - overlay.nodes[0, 0]))
    inside = cv2.inRange(overlay.nodes, (spare, spare), (scan_shape[1] - spare, scan_shape[0] - spare))
    outside = wanted & (inside == 0)
    seal = Box(*(round(length * record.dpi / 25.4 / BLOCK) for length in record.seal))
    paper = float(np.percentile(overlay.light[around(seal, 2, wanted.shape).slices], 85))
    covered = wanted & ~outside & (overlay.light < _COVERED * paper)
    if (unseen := outside | covered).any():
        judged[unseen.repeat(BLOCK, 0).repeat(BLOCK, 1)] = 0
    return Coverage(judged, letters, text, outside, covered, paper)


def kept_share(overlay: Overlay, likeness: Likeness) -> np.ndarray:
    """For each block, how much of the expected ink was found in its place."""
    expected = likeness.expected
    want, have = (shrunk(picture, BLOCK).astype(np.float32) for picture in (expected, cv2.min(expected, overlay.found)))
    return (have + 0.5) / (want + 0.5)


def soft_blocks(overlay: Overlay, likeness: Likeness, coverage: Coverage) -> np.ndarray:
    """Text that is there, but much less sharp than the rest of the page, as where a photo is out of focus."""

    def nearby(picture: np.ndarray) -> np.ndarray:
        return cv2.blur(shrunk(picture, BLOCK // 2) * coverage.text.astype(np.float32), (7, 7))

    want, have = shrunk(likeness.expected, 2), shrunk(overlay.found, 2)
    detail = [nearby(cv2.convertScaleAbs(cv2.Laplacian(picture, cv2.CV_16S))) for picture in (want, have)]
    return coverage.text & (detail[1] < (_SOFT**0.5) * detail[0]) & (nearby(have) > 0.4 * nearby(want))
