"""The order of mixed right-to-left and left-to-right text: Unicode's algorithm (UAX 9), with no embeddings."""

import unicodedata
from collections.abc import Sequence
from itertools import groupby
from typing import TypeVar

Run = TypeVar("Run")

OVERRIDES = "\u202d\u202e"
# Phones and spreadsheets wrap what is copied from them in these. A mark of the same direction stands in for each.
EMBEDDINGS = {0x202A: "\u200e", 0x2066: "\u200e", 0x202B: "\u200f", 0x2067: "\u200f"} | dict.fromkeys(
    (0x202C, 0x2068, 0x2069), ""
)

_BRACKETS = dict(zip("([{（［｛「『【〈《", ")]}）］｝」』】〉》", strict=True))
_SIDE = {"L": "L", "R": "R", "EN": "R", "AN": "R"}  # numbers pull their neighbours as right-to-left letters do


def starts_right(text: str) -> bool:
    """Whether a paragraph runs from the right, as its first letter does."""
    kinds = map(unicodedata.bidirectional, text)
    return next((kind != "L" for kind in kinds if kind in ("L", "R", "AL")), False)


def levels(line: str, from_right: bool) -> list[int]:
    """Each character's level. An odd one runs from the right."""
    kinds = [unicodedata.bidirectional(character) or "L" for character in line]
    if not from_right and not {"R", "AL", "AN"}.intersection(kinds):
        return [0] * len(line)
    base = "R" if from_right else "L"
    _resolve_numbers(kinds, base)
    _resolve_brackets(line, kinds, base)
    for start, stop in _spans([kind not in _SIDE for kind in kinds]):
        before = _SIDE[kinds[start - 1]] if start else base
        after = _SIDE[kinds[stop]] if stop < len(kinds) else base
        kinds[start:stop] = [before if before == after else base] * (stop - start)
    return [1 if kind == "R" else 0 if kind == base else 2 for kind in kinds]


def visual_order(runs: Sequence[tuple[int, Run]]) -> list[Run]:
    """Runs, given in reading order with their levels, from left to right."""
    ordered = list(runs)
    for least in (2, 1):
        for start, stop in _spans([level >= least for level, _ in ordered]):
            ordered[start:stop] = ordered[start:stop][::-1]
    return [run for _, run in ordered]


def _spans(chosen: list[bool]) -> list[tuple[int, int]]:
    groups = (list(group) for is_chosen, group in groupby(range(len(chosen)), chosen.__getitem__) if is_chosen)
    return [(group[0], group[-1] + 1) for group in groups]


def _resolve_numbers(kinds: list[str], base: str) -> None:
    """Rules W1 to W7."""
    letters, letter = [], base
    for index, kind in enumerate(kinds):
        if kind in ("NSM", "BN"):
            kind = kinds[index - 1] if index else base
        elif kind in ("L", "R", "AL"):
            letter = kind
        kinds[index] = "AN" if (kind, letter) == ("EN", "AL") else "R" if kind == "AL" else kind
        letters.append(letter)
    for index in range(1, len(kinds) - 1):
        before, kind, after = kinds[index - 1 : index + 2]
        if before == after and (before, kind) in (("EN", "ES"), ("EN", "CS"), ("AN", "CS")):
            kinds[index] = before
    for start, stop in _spans([kind == "ET" for kind in kinds]):
        if "EN" in kinds[max(0, start - 1) : stop + 1]:
            kinds[start:stop] = ["EN"] * (stop - start)
    kinds[:] = ["L" if pair == ("EN", "L") else pair[0] for pair in zip(kinds, letters, strict=True)]


def _resolve_brackets(line: str, kinds: list[str], base: str) -> None:
    """Rule N0: both brackets of a pair go the same way."""
    opened: list[int] = []
    pairs = []
    for index, character in enumerate(line):
        if character in _BRACKETS:
            opened.append(index)
        elif matching := [start for start in opened if _BRACKETS[line[start]] == character]:
            pairs.append((matching[-1], index))
            del opened[opened.index(matching[-1]) :]
    for start, stop in sorted(pairs):
        if inside := {_SIDE[kind] for kind in kinds[start:stop] if kind in _SIDE}:
            before = next((_SIDE[kind] for kind in reversed(kinds[:start]) if kind in _SIDE), base)
            kinds[start] = kinds[stop] = base if base in inside else before
