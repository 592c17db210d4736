"""What lies round a place on the page: whether it was in view, how surely it was lined up, and what text is near."""

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.records.page_record import PageRecord
from printsafe.verifying.page.model import BLOCK
from printsafe.verifying.page.screening import Screening
from printsafe.verifying.page.straightening import MESH, Overlay

_EDGE_MM, _CARD_EDGE_MM = 5, 2  # printers cannot reach the first, and scissors stray into the second
_LARGEST_CARD_MM = 140
_SPECK = 3  # the most squares that a speck or two reach across
_MOST_GREY = 0.1  # of the print's pixels, in a black and white scan

# How far print may be from any that was found in its place: this near on any paper, and further the flatter it lies.
# More would accuse lone words on bent paper, where they may only be out of line.
_NEAR_MM, _FLAT_MM2 = 5, 30
_FURTHEST_MM = 80  # a fold can hide in wider blank paper, however flat the print lies
# Text that is gone over a larger patch, or a larger share of it, was more likely covered than erased.
_COVERED_MM, _MOST_GONE = 16, 0.3
_SAME_LINE_MM, _LINE_GAP_MM, _SAME_ROW_MM = 10, 14, 60  # a wider gap between lines is a space for signing


class Surroundings:
    """`squares` and `compared` mark the squares and the blocks that are on the sheet, off the seal and in the scan.

    `cut_off` marks the blocks of text that are outside the scan, and `lost` those far from any print that was found.
    `printed` marks those at issued print. `dust` is the number of specks on a square centimetre of blank paper.
    """

    def __init__(self, overlay: Overlay, screening: Screening, record: PageRecord, pixels: np.ndarray) -> None:
        self._unit, self._issued = record.dpi / 25.4, overlay.issued
        sample = pixels[::5, ::5]
        self.is_two_tone = np.count_nonzero((sample > 40) & (sample < 215)) < _MOST_GREY * np.count_nonzero(
            sample < 215
        )
        height, width = record.picture.shape
        edge = self._unit * (_EDGE_MM if min(height, width) > _LARGEST_CARD_MM * self._unit else _CARD_EDGE_MM)
        sheet = np.zeros(np.floor_divide(overlay.seal.shape, BLOCK), bool)
        sheet[tuple(slice(round(edge / BLOCK), round((side - edge) / BLOCK)) for side in (height, width))] = True
        sheet &= ~overlay.seal[BLOCK // 2 :: BLOCK, BLOCK // 2 :: BLOCK]
        on_sheet = cv2.resize(sheet.astype(np.float32), screening.text.shape[::-1], interpolation=cv2.INTER_AREA) > 0.3
        in_view = np.asarray(((overlay.nodes >= 0) & (overlay.nodes < pixels.shape[::-1])).all(axis=2))
        self.squares, self.compared = on_sheet & in_view, sheet & _as_blocks(in_view)
        self.outside_share = int((on_sheet & ~in_view).sum()) / max(1, int(on_sheet.sum()))
        self.text, self.agrees = screening.text & on_sheet, screening.agrees & self.squares
        self.inked, self.agreeing = _as_blocks(~screening.bare) & self.compared, _as_blocks(self.agrees)

        self.printed = _as_blocks(cv2.dilate(screening.printed.view(np.uint8), np.ones((3, 3))) > 0)
        self.dust = _specks_a_square(screening.differs, self.squares & ~self.text) * (10 * self._unit / MESH) ** 2

        self._gone = self.text & screening.bare & in_view
        self._is_mostly_gone = np.count_nonzero(self._gone) > max(_MOST_GONE * np.count_nonzero(self.text), 200)
        astray = self.text & ~self.agrees
        _, self._astray = cv2.connectedComponents(cv2.dilate(astray.view(np.uint8), np.ones((2, 3))))
        held = _in_company(self.agrees, self.text) | overlay.seal[MESH // 2 :: MESH, MESH // 2 :: MESH]
        self._distance_mm = cv2.distanceTransform((~held).view(np.uint8), cv2.DIST_L2, 3) * MESH / self._unit
        unevenness, self._bends_mm = _unevenness(overlay.nodes, held, self._unit)
        self._flat_mm = min(_FLAT_MM2 / (unevenness + 0.05), _FURTHEST_MM)
        self.cut_off = _as_blocks(self.text & ~in_view)
        self.lost = _as_blocks(astray & (self._distance_mm > _NEAR_MM + self._share(self.text) * self._flat_mm))

    def was_surely_found(self, box: Box) -> bool:
        """Whether a place, and all the differing text that joins it, must be lined up and in plain view."""
        place = np.zeros(self.text.shape, bool)
        place[_squares(box)] = True
        place |= np.isin(self._astray, self._astray[place & (self._astray > 0)]) & self.text
        gone = place & self._gone
        if gone.any() and (
            self._is_mostly_gone or min(cv2.boundingRect(gone.view(np.uint8))[2:]) * MESH > _COVERED_MM * self._unit
        ):
            return False
        reach_mm = _NEAR_MM + self._share(self.text & ~place) * self._flat_mm
        return bool(self._distance_mm[place].max() <= reach_mm)

    def bend_mm(self, box: Box) -> float:
        """How far from flat the paper is at a place, or on the whole if that is more."""
        return float(np.median(self._bends_mm[_squares(box)]))

    def _share(self, text: np.ndarray) -> float:
        """How much of this text was found in its place."""
        return (int((self.agrees & text).sum()) + 1) / (int(text.sum()) + 1)

    def is_among_text(self, box: Box) -> bool:
        """Whether added type continues a line, or stands between two lines or in a row of a table."""
        _, columns = _squares(box)
        middle = (box.y + box.height // 2) // MESH
        line = self.text[_squares(box._replace(y=box.y + box.height // 3, height=box.height // 3 + 1))[0]].any(axis=0)
        spare = round(_SAME_LINE_MM * self._unit / MESH)
        column = self.text[:, max(0, columns.start - spare) : columns.stop + spare].any(axis=1)
        left, right, above, below = (
            (np.argmax(way) if way.any() else np.inf) * MESH / self._unit
            for way in (
                line[: columns.start + 1][::-1],
                line[columns.stop - 1 :],
                column[:middle][::-1],
                column[middle + 1 :],
            )
        )
        beside = min(left, right)
        is_near = beside < _SAME_LINE_MM and (beside < 3 or not self._stands_on_rule(box))
        return bool(
            is_near
            or above + below < _LINE_GAP_MM
            or (beside < _SAME_ROW_MM and min(above, below) < _LINE_GAP_MM / 2 and max(left, right) < np.inf)
        )

    def _stands_on_rule(self, box: Box) -> bool:
        under = self._issued[
            box.y + box.height // 2 : box.y + box.height + round(3 * self._unit), box.x : box.x + box.width
        ]
        return bool(((under < np.median(under) - 30).mean(axis=1) > 0.4).any())


def _squares(box: Box) -> tuple[slice, ...]:
    return tuple(slice(low // MESH, (low + length - 1) // MESH + 1) for low, length in (box[1::2], box[::2]))


def _as_blocks(squares: np.ndarray) -> np.ndarray:
    return squares.repeat(MESH // BLOCK, 0).repeat(MESH // BLOCK, 1)


def _specks_a_square(differs: np.ndarray, blank: np.ndarray) -> float:
    """Dust lies everywhere, so the cleaner half of the page counts, and a speckled tint or a signature does not."""
    halves = []
    for part in zip(np.array_split(differs & blank, 2), np.array_split(blank, 2), strict=True):
        sides = cv2.connectedComponentsWithStats(part[0].view(np.uint8))[2][1:, 2:4]
        halves.append(int((sides.max(axis=1) <= _SPECK).sum()) / max(1, int(part[1].sum())))
    return min(halves)


def _in_company(agrees: np.ndarray, text: np.ndarray) -> np.ndarray:
    """The squares that agree along with most of their neighbours. One alone may agree by chance."""
    near, all_near = (cv2.boxFilter(one.view(np.uint8), -1, (7, 3), normalize=False) for one in (agrees, text))
    return agrees & (near >= 0.6 * all_near) & (near >= 2)


def _unevenness(nodes: np.ndarray, held: np.ndarray, unit: float) -> tuple[float, np.ndarray]:
    """How far the print that was found lies from where it would on flat paper, and how far each square does. In mm."""
    on_page, count = np.dstack([*np.indices(held.shape, np.float32)][::-1]) * MESH, np.count_nonzero(held)
    step = count // 400 + 1
    if count < 12 or (flat := cv2.findHomography(nodes[held][::step], on_page[held][::step])[0]) is None:
        return np.inf, np.zeros(held.shape)
    off = np.hypot(*cv2.split(cv2.perspectiveTransform(nodes, flat) - on_page)) / unit
    usual = float(np.percentile(off[held], 95))
    return usual, np.maximum(off, usual)
