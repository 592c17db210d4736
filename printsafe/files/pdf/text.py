"""The text that a PDF page holds, whether or not it shows: its characters, and the values of its fields."""

import ctypes
import unicodedata
from collections.abc import Callable
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np
import pypdfium2.raw as raw

from printsafe.files.pdf.layers import page_to_sheet

_MOST_CHARACTERS = 100_000  # five times a page of the smallest print


class Text(NamedTuple):
    """`boxes` has a row for each character: left, top, right and bottom, in points on the page as shown.

    `unseen` marks those that are set to leave no ink, as OCR sets them, and `stand_in` those whose font is left to
    the viewer.
    """

    characters: str
    boxes: np.ndarray
    unseen: np.ndarray
    stand_in: np.ndarray


class Note(NamedTuple):
    """A field or comment. `value` is the text that a viewer may set in its `box`, whatever picture it has stored."""

    value: str
    box: np.ndarray


def read_text(page: Any) -> Text:
    characters, boxes, flags = [], [], []
    left, right, bottom, top = (ctypes.c_double() for _ in range(4))
    with closing(page.get_textpage()) as text:
        for index in range(min(text.count_chars(), _MOST_CHARACTERS)):
            code = raw.FPDFText_GetUnicode(text, index)
            raw.FPDFText_GetCharBox(text, index, left, right, bottom, top)
            item = raw.FPDFText_GetTextObject(text, index)
            is_unseen = bool(item) and raw.FPDFTextObj_GetTextRenderMode(item) == raw.FPDF_TEXTRENDERMODE_INVISIBLE
            is_stand_in = bool(item) and not raw.FPDFFont_GetIsEmbedded(raw.FPDFTextObj_GetFont(item))
            for character in unicodedata.normalize("NFKC", chr(code) if code < 0x110000 else " "):
                characters.append(character)
                boxes.append((left.value, bottom.value, right.value, top.value))
                flags.append((is_unseen, is_stand_in))
    unseen, stand_in = np.array(flags, bool).reshape(-1, 2).T
    return Text("".join(characters), moved(np.reshape(boxes, (-1, 4)), page_to_sheet(page)), unseen, stand_in)


def read_notes(page: Any) -> list[Note]:
    notes, form, place = [], page.formenv, raw.FS_RECTF()
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        note = raw.FPDFPage_GetAnnot(page, index)
        kind = raw.FPDFAnnot_GetSubtype(note)
        if kind not in (raw.FPDF_ANNOT_LINK, raw.FPDF_ANNOT_POPUP) and raw.FPDFAnnot_GetRect(note, place):
            value = _string(raw.FPDFAnnot_GetFormFieldValue, form, note) if form else ""
            key = b"Contents" if kind == raw.FPDF_ANNOT_FREETEXT else b"V"
            value = value or _string(raw.FPDFAnnot_GetStringValue, note, key)
            [box] = moved(np.array([[place.left, place.bottom, place.right, place.top]]), page_to_sheet(page))
            notes.append(Note("" if value == "Off" else " ".join(value.split()), box))
        raw.FPDFPage_CloseAnnot(note)
    return notes


def moved(boxes: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """Boxes after a move, a change of scale or a quarter turn."""
    corners = np.nan_to_num(boxes).reshape(-1, 2, 2) @ matrix[:2, :2].T + matrix[:2, 2]
    return np.hstack([corners.min(axis=1), corners.max(axis=1)])


def _string(get: Callable[..., int], *arguments: object) -> str:
    size = get(*arguments, None, 0)
    buffer = (ctypes.c_ushort * (size // 2 + 1))()
    get(*arguments, buffer, size)
    return bytes(buffer)[: max(0, size - 2)].decode("utf-16-le", "replace")
