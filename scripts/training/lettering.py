"""Lines of made-up text in several scripts, and the ways in which a forger edits them."""

from pathlib import Path
from string import ascii_lowercase, ascii_uppercase, digits
from typing import NamedTuple

import cv2
import numpy as np
from sheet import POINT, Random, Sheet, between, blurred, cover, paint, pick
from typefaces import BASELINE, BEARING, EM, HEIGHT, STAND_INS, choose, files, piece

_LOWER = ascii_lowercase + "eeeeetttaaaooiinnssrrhldcuéü"
_CYRILLIC = "абвгдежзиклмнопрстуфхцчшщыьэюяоеаинт"
_ARABIC = "ابتثجحخدذرزسشصضطعغفقكلمنهويالمن"
_CONSONANTS, _VOWEL_SIGNS = "कखगघचजटडणतथदधनपफबभमयरलवशषसह", ("", "", "ा", "ि", "ी", "ु", "े", "ो", "ं", "्")
_CJK = "".join(map(chr, [*range(0x4E00, 0x9000, 23), *range(0x3042, 0x3090), *range(0xAC00, 0xD000, 131)]))
_ALIKE = (
    "38", "68", "56", "08", "89", "09", "06", "17", "14", "35", "27", "49", "23", "59", "ceo", "nuh", "aes", "bh",
    "il1", "tf", "vy", "pq", "gq", "bd", "rn", "ao", "ij", "EF", "BPR", "CGO", "OQD", "IJLT", "UV", "MNH", "BE", "BS",
    "шщ", "инп", "ьы", "ес",
)  # fmt: skip
# The hardest to see, and a forger's first choice.
_ONE_STROKE_APART = {
    "-": "+", "\u2212": "+", "\u2013": "+", "+": "-\u2212", "3": "8", "8": "3369", "5": "6", "6": "58", "9": "8",
    "c": "eo", "e": "c", "i": "l", "l": "i", "F": "EP", "E": "F", "P": "RB",
}  # fmt: skip
_LEAST_EDIT = 20  # pixels of ink; a full stop in ten-point type has 30, and less is no different from a speck
_JOINED = ("arabic", "devanagari")


class Style(NamedTuple):
    script: str
    font: Path
    printed_font: Path
    em: float
    tracking: int


class Slot(NamedTuple):
    """One piece of a line. Either text may be empty."""

    issued: str
    printed: str


def new_style(random: Random) -> Style:
    script = pick(random, ("latin", "display", "cyrillic", "cjk", *_JOINED), (76, 3, 5, 6, 5, 5))
    font = printed_font = choose(script, random)
    if script == "latin" and random.random() < 0.05:
        font, printed_font = (files(name)[0] for name in pick(random, STAND_INS)[:: pick(random, (1, -1))])
    points = pick(random, (between(random, 5.5, 8), between(random, 8, 13), between(random, 13, 48)), (18, 69, 13))
    tracking = pick(random, (0, -2, 4, 12), (80, 8, 8, 4)) * (script not in _JOINED)
    return Style(
        script, font, printed_font, points * POINT * (1 if script in ("latin", "cyrillic") else 1.15), tracking
    )


def word(script: str, random: Random) -> list[str]:
    def some(letters: str, most: int, least: int = 1) -> list[str]:
        return [letters[n] for n in random.integers(len(letters), size=random.integers(least, most + 1))]

    kind = random.random()
    if kind < (0.3 if script == "latin" else 0.1):
        number = some(digits, 5)
        return pick(
            random, (number, [*number[:3], pick(random, "..,/-:"), *some(digits, 3, 2)], [*number, "%"]), (5, 5, 1)
        )
    if script == "arabic":
        return ["".join(some(_ARABIC, 6, 2))]
    if script == "devanagari":
        return ["".join(letter + pick(random, _VOWEL_SIGNS) for letter in some(_CONSONANTS, 4))]
    if script == "cjk":
        return some(_CJK, 6)
    if script == "cyrillic":
        return some(_CYRILLIC.upper() if kind > 0.85 else _CYRILLIC, 9)
    if kind < 0.39:
        return [pick(random, "ABCDEF"), *some("++--\u2212\u2013", 1, random.random() < 0.8)]
    letters = some(ascii_uppercase, 8) if kind < 0.5 else some(ascii_uppercase, 1, 0) + some(_LOWER, 8)
    return letters + (some(".,:;)", 1) if random.random() < 0.15 else [])


def _swapped(text: str, style: Style, random: Random) -> str:
    """The piece with one letter exchanged, for its like or for any that is about as wide."""
    if len(text) > 1:
        letters = _ARABIC if style.script == "arabic" else _CONSONANTS
        at = pick(random, [n for n, one in enumerate(text) if one in letters])
        return text[:at] + pick(random, letters) + text[at + 1 :]
    alike = [one for group in _ALIKE if text in group for one in group if one != text]
    if alike and (random.random() < 0.5 or not text.isalnum()):
        return pick(random, alike)
    for letters in (digits, ascii_uppercase, _LOWER, _CYRILLIC, _CYRILLIC.upper(), _CJK):
        if text in letters:
            width = piece(style.font, text).advance
            tries = (pick(random, letters) for _ in range(3))
            return min(tries, key=lambda one: (one == text, abs(piece(style.font, one).advance - width)))
    return text


def _edited(pieces: list[str], style: Style, random: Random) -> list[Slot]:
    slots, at = [Slot(one, one) for one in pieces], int(random.integers(len(pieces)))
    edit = pick(random, ("swap", "remove", "add", "retype", "drop", "extend"), (66, 7, 7, 6, 6, 8))
    close = [n for n, one in enumerate(pieces) if one in _ONE_STROKE_APART]
    if edit == "swap" and close and random.random() < (0.8 if len(pieces) == 2 else 0.3):
        at = close[-1] if len(pieces) == 2 else pick(random, close)
        slots[at] = Slot(pieces[at], pick(random, _ONE_STROKE_APART[pieces[at]]))
    elif edit == "swap":
        slots[at] = Slot(pieces[at], _swapped(pieces[at], style, random))
    elif edit == "remove":
        slots = [Slot(one, "") for one in pieces]
    elif edit == "add":
        slots = [Slot("", one) for one in pieces]
    elif edit == "retype":
        slots = [Slot(one, _swapped(one, style, random)) for one in pieces]
    elif edit == "drop":
        at = pick(random, (at, -1))
        slots[at] = Slot(pieces[at], "")
    elif pieces[at := pick(random, (0, -1, -1))] not in ".,":
        slots[at] = Slot("", pieces[at])
    return slots


def _slots(style: Style, width: float, edits: float, random: Random) -> list[Slot]:
    slots: list[Slot] = []
    gaps = pick(random, (0, 0.5), (3, 1))  # the columns of a table
    while width > 0:
        pieces = word(style.script, random)
        slots += _edited(pieces, style, random) if random.random() < edits else [Slot(one, one) for one in pieces]
        spaces = int(random.integers(3, 14)) if random.random() < gaps else 1
        slots += [Slot(" ", " ")] * spaces
        width -= sum(piece(style.font, one).advance for one in pieces) + spaces * EM / 4
    return slots


def _set(font: Path, places: list[tuple[str, int]], width: int, scale: float) -> np.ndarray:
    line = np.zeros((HEIGHT, width), np.uint8)
    for text, x in places:
        if text.strip() and 0 <= x < width:
            ink = piece(font, text).ink[:, : width - x]
            np.maximum(line[:, x : x + ink.shape[1]], ink, out=line[:, x : x + ink.shape[1]])
    ink = cover(cv2.resize(cv2.blur(line, (3, 3)) if scale < 0.5 else line, None, fx=scale, fy=scale))
    return np.clip((ink - 0.5) * scale + 0.5, 0, 1) if scale > 1 else ink


def _placed(style: Style, width: float, start: int, random: Random) -> list[tuple[str, int]]:
    """Fresh words, piece by piece with their places."""
    texts = [slot.issued for slot in _slots(style, width, 0, random)]
    xs = np.cumsum([start] + [piece(style.font, text).advance for text in texts])
    return list(zip(texts, xs.tolist(), strict=False))


def plain_line(style: Style, width: float, random: Random) -> np.ndarray:
    """A line's ink, with nothing edited."""
    places = _placed(style, width * EM / style.em, 0, random)
    return _set(style.font, places, places[-1][1] + 2 * BEARING, style.em / EM)


def write_line(
    sheet: Sheet,
    style: Style,
    x: float,
    y: float,
    width: float,
    levels: tuple[float, float],
    edits: float,
    random: Random,
) -> np.ndarray:
    """Set a line on the baseline `y`, and edit that share of its words. Returns the mask of its issued ink."""
    scale, slots = style.em / EM, _slots(style, width * EM / style.em, edits, random)
    whole = random.random() / max(edits, 1e-6)
    if whole < 0.14:
        keep = pick(random, ((1, 0), (0, 1)), (1, 2))
        slots = [Slot((old or new) * keep[0], (old or new) * keep[1]) for old, new in slots]
    flows = 0.14 < whole < 0.34  # as a word processor does, where a PDF editor leaves the rest in place
    added = sheet.slight_edit if style.script == "display" else sheet.type_added  # such type imitates a pen
    before, after, spans, at, moved, moved_for = [], [], [], 0, 0, 0
    for old, new in slots:
        was, now = (piece(style.font, one).advance + style.tracking if one else 0 for one in (old, new))
        room = was if old or flows else now
        before.append((old, at))
        after.append((new, at + moved + ((room - now) // 2 if new and not flows else 0)))
        moved_for += abs(moved) > 0
        if old != new or moved:
            sure = old != new and moved_for < 6  # print that has only moved looks like print that is out of line
            mask = sheet.slight_edit if not sure else sheet.changed if old or flows else added
            spans.append((at + min(0, moved), at + max(was, now + moved), mask))
        at, moved = at + room, moved + (now - was) * flows
    if 0.34 < whole < 0.46:
        after, spans = _placed(style, max(at, 1), int(random.integers(-40, 40)), random), [(0, at, sheet.changed)]
    issued = _set(style.font, before, at + 2 * BEARING + 1, scale)
    same = not spans and style.font == style.printed_font
    printed = issued if same else _set(style.printed_font, after, at + 2 * BEARING + 1, scale)
    top = y - BASELINE * scale
    paint(sheet.issued, issued, x, top, levels[0])
    if random.random() < 0.25:  # inks out of register leave a pale fringe on a coloured ground
        fringe = random.uniform(0.2, 0.8) * blurred(printed, 1.2)
        paint(sheet.printed, fringe, *np.add((x, top), random.normal(0, 1.5, 2)))
    paint(sheet.printed, printed, x + random.integers(2) * (random.random() < 0.1), top, levels[1])
    for start, end, mask in spans:
        start, end = (max(0, int((side + BEARING) * scale)) for side in (start - 2, end + 2))
        differs = np.abs(issued[:, start:end] - printed[:, start:end]) > 0.5
        paint(mask if differs.sum() > _LEAST_EDIT else sheet.slight_edit, differs, x + start, top)
    for text, place in before[:: max(1, len(before) // 3)]:
        if text.strip():
            sheet.letters.append((x + (place + BEARING + EM / 4) * scale, y - 0.3 * style.em, style.em))
    return issued
