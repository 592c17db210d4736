"""Text that a PDF holds and that was not issued. People may never see it, but a search or a program reads it."""

import difflib
import re

import numpy as np

from printsafe.files.pdf.text import Note, Text

_NEAR = 12  # pixels between a character's middles in two files; a stand-in font moves them less
_FLAT = 24  # a box whose greys span less than this shows no character
_WORD = re.compile(r"[^\W\d_]+|\d(?:[.,]?\d)*")
_LEAST_LETTERS, _LEAST_DIGITS = 4, 3  # of what OCR reads; shorter words are often specks
_MISREAD = 0.7  # the likeness of a word to an issued one that OCR may have misread
_LOOK_ALIKES = str.maketrans("oilsb", "01158")


def is_among(text: Text, other: Text, only: np.ndarray | None = None) -> np.ndarray:
    """For each character, whether the other page has it in the same place. `only` picks from the other's."""
    letters, others = np.array(list(text.characters), "U1"), np.array(list(other.characters), "U1")
    middles, other_middles = ((one.boxes[:, :2] + one.boxes[:, 2:]) @ [0.5, 0.5j] for one in (text, other))
    found = np.zeros(len(letters), bool)
    for letter in set(text.characters):
        places = other_middles[(others == letter) & (True if only is None else only)]
        for index in np.flatnonzero(letters == letter):
            found[index] = (np.abs(places - middles[index]) < _NEAR).any()
    return found


def new_characters(found: Text, issued: Text) -> np.ndarray:
    """The boxes of the letters and figures that the issued page does not have in the same place."""
    return found.boxes[np.array([letter.isalnum() for letter in found.characters], bool) & ~is_among(found, issued)]


def unshown_characters(found: Text, grey: np.ndarray) -> np.ndarray:
    """The boxes of those that leave no ink, for a page whose issued text is not known."""

    def shows(box: np.ndarray) -> bool:
        left, top, right, bottom = np.round(box).clip(0, 1 << 20).astype(int)
        part = grey[max(0, top - 1) : bottom + 2, max(0, left - 1) : right + 2]
        return part.size > 0 and np.ptp(part) > _FLAT

    each = zip(found.characters, found.boxes, found.unseen, strict=True)
    return found.boxes[[letter.isalnum() and (unseen or not shows(box)) for letter, box, unseen in each]]


def new_values(found: tuple[Note, ...], issued: tuple[Note, ...]) -> np.ndarray:
    """The boxes of the fields that hold another value than was issued."""
    boxes = [
        note.box
        for note in found
        if note.value
        and not any(one.value == note.value and np.abs(one.box - note.box).max() < _NEAR for one in issued)
    ]
    return np.reshape(boxes, (-1, 4))


def has_new_words(found: Text, issued: str) -> bool:
    """Whether the text behind a picture of a page says something else than the page did.

    A scanner's OCR puts such text there, set to be unseen, and is forgiven its usual slips.
    """
    words = [(one[0].casefold(), found.unseen[one.start()]) for one in _WORD.finditer(found.characters)]
    if not issued.strip():
        return any(not is_ocr for _, is_ocr in words)
    known = set(_WORD.findall(issued.casefold()))
    run_together = _bare(issued.casefold())

    def is_slip(word: str) -> bool:
        if word[0].isdigit():
            return len(_bare(word)) < _LEAST_DIGITS or _bare(word) in run_together.translate(_LOOK_ALIKES)
        return len(word) < _LEAST_LETTERS or bool(difflib.get_close_matches(word, known, 1, _MISREAD))

    return any(_bare(word) not in run_together and not (is_ocr and is_slip(word)) for word, is_ocr in set(words))


def _bare(text: str) -> str:
    return "".join(filter(str.isalnum, text))
