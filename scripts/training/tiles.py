"""One example: 32 mm of a page as issued and as found, and the right class for each block."""

from typing import NamedTuple

import cv2
import numpy as np
from capture import TILE, misalignment, resampled, through_printer, through_sensor
from handling import wear
from layout import printed_sheet
from pen import write_on
from sheet import POINT, Sheet, blurred

from printsafe.records.page_record import GREY_STEP
from printsafe.verifying.page.model import BLOCK, Class

IGNORED = 255  # any answer would be fair
INNOCENT = 254  # any answer would be fair but an edit
_ILLEGIBLE, _LEGIBLE = 0.5, 0.66  # correlation of the picture with the print that is really there
# Blur, as a share of the type's size, that begins to hide a changed figure and that hides it. Type under nine points is
# held to the same blur as that, or no photo could pass the small print.
_SOFT, _BLURRED, _SMALL_TYPE = 0.062, 0.078, 9 * POINT
_IN_LINE, _OUT_OF_LINE = 2.6, 4.5  # pixels


class Tile(NamedTuple):
    issued: np.ndarray
    found: np.ndarray
    classes: np.ndarray


def make_tile(seed: int) -> Tile:
    random = np.random.default_rng(seed)
    sheet = printed_sheet(random)
    true_print = _halved(sheet.printed)
    sheet.printed = through_printer(sheet.printed, random)
    write_on(sheet, random)
    wear(sheet, random)
    picture, is_two_tone, blur = through_sensor(sheet.printed, random)
    shift = misalignment(random)
    found = resampled(picture, shift)
    issued = (np.rint(np.clip(_halved(sheet.issued), 0, 1) * 255 / GREY_STEP) * GREY_STEP).astype(np.uint8)
    softness = blur / np.maximum(sheet.type_size[4::8, 4::8], _SMALL_TYPE)
    sharpness = np.interp(softness, (0, _SOFT, _BLURRED, 1), (1, _LEGIBLE, _ILLEGIBLE, 0))
    legibility = np.minimum(_legibility(resampled(true_print, shift), found), sharpness)
    classes = _classes(sheet, legibility, np.hypot(*cv2.split(shift)))
    unseen = _blocks(np.abs(found - blurred(found.astype(np.float32), 4))) < 2
    classes[np.isin(classes, (Class.TYPE_ADDED, Class.INK, Class.WEAR)) & ~_grown(~unseen)] = IGNORED
    if is_two_tone:  # pale print is lost in such a scan, so nobody can say that it was removed
        lost = _any(cv2.dilate(np.abs(sheet.issued - blurred(sheet.issued, 5)), np.ones((41, 41))) < 0.3)
        classes[(classes == Class.CHANGED) & lost] = Class.UNCLEAR
    edited = sheet.changed + sheet.type_added + sheet.picture_added + sheet.slight_edit
    near_edit = _grown(_blocks(edited) > 0, 3)
    classes[(classes == IGNORED) & ~near_edit] = INNOCENT
    if random.random() < 0.08:  # text that runs up or down the page
        return Tile(*(np.rot90(one, 1 + 2 * (seed % 2)).copy() for one in (issued, found, classes)))
    return Tile(issued, found, classes)


def _halved(picture: np.ndarray) -> np.ndarray:
    return cv2.resize(picture, None, fx=0.5, fy=0.5)


def _blocks(picture: np.ndarray) -> np.ndarray:
    picture = picture.astype(np.float32, copy=False)
    return _blocks(_halved(picture)) if len(picture) > TILE // BLOCK else picture


def _any(mask: np.ndarray) -> np.ndarray:
    return _blocks(mask) > 0.04


def _grown(blocks: np.ndarray, by: int = 1) -> np.ndarray:
    return cv2.dilate(blocks.view(np.uint8), np.ones((2 * by + 1,) * 2, np.uint8)) > 0


def _legibility(true_print: np.ndarray, found: np.ndarray) -> np.ndarray:
    """For each block, how well the strokes round it came through; 1 where there are none."""
    want, have = (blurred(one, 0.8) - blurred(one, 3) for one in (true_print, found / np.float32(255)))
    both, wanted, had = (blurred(_blocks(one), 1.5) for one in (want * have, want * want, have * have))
    return np.where(wanted > 1.5e-4, both / np.sqrt(wanted * (had + 2e-5) + 1e-14), 1)


def _classes(sheet: Sheet, legibility: np.ndarray, shift: np.ndarray) -> np.ndarray:
    text, out_of_line, hidden = _any(sheet.text), _blocks(shift), _any(sheet.hidden)
    unclear = (legibility < _ILLEGIBLE) | (out_of_line > _OUT_OF_LINE) | hidden
    doubtful = (legibility < _LEGIBLE) | (out_of_line > _IN_LINE)
    ink, worn = _any(sheet.ink), _any(sheet.wear)
    on_text = _any(sheet.ink * cv2.dilate(sheet.text, np.ones((3, 3))))
    changed = _any(cv2.dilate(sheet.changed, np.ones((7, 7))))
    added, pictured = _any(cv2.dilate(sheet.type_added, np.ones((5, 5)))), _any(sheet.picture_added)
    disturbed = _grown(ink | worn, 2) & ~hidden

    classes = np.full(text.shape, Class.SAME, np.uint8)
    near = _grown(ink | worn | pictured | _any(sheet.faint_wear + sheet.slight_edit) | (text & unclear)) | _grown(
        changed | added, 3
    )
    classes[near | (doubtful & (text | _any(sheet.pale)))] = IGNORED
    classes[worn] = Class.WEAR
    classes[text & unclear & ~disturbed] = Class.UNCLEAR
    classes[pictured] = Class.PICTURE_ADDED
    classes[added] = Class.TYPE_ADDED
    classes[changed] = Class.CHANGED
    classes[(changed | added) & (doubtful | disturbed) & (unclear | _grown(ink))] = IGNORED
    classes[changed & unclear & ~disturbed] = Class.UNCLEAR
    classes[changed & (out_of_line > _OUT_OF_LINE)] = IGNORED
    classes[ink] = Class.INK
    classes[ink & _grown(on_text)] = IGNORED
    classes[on_text] = Class.INK_ON_TEXT
    return classes
