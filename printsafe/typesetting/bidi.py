"""The order of text in mixed directions: Unicode's algorithm (UAX 9), with isolates but no embeddings."""

import unicodedata
from collections.abc import Sequence
from itertools import groupby
from typing import TypeVar

Run = TypeVar("Run")

OVERRIDES = "\u202d\u202e"
# Phones and spreadsheets wrap what is copied from them in these. A mark of the same direction stands in for each.
EMBEDDINGS = {0x202A: "\u200e", 0x202B: "\u200f", 0x202C: ""}
# What stands between one of the first three and the last takes no part in the order of the text round it.
ISOLATES = _LEFT, _RIGHT, _EITHER, _END = "\u2066\u2067\u2068\u2069"

_DEEPEST = 20
_BRACKETS = dict(zip("([{（［｛「『【〈《", ")]}）］｝」』】〉》", strict=True))
_SIDE = {"L": "L", "R": "R", "EN": "R", "AN": "R"}  # numbers pull their neighbours as right-to-left letters do


def starts_right(text: str) -> bool:
    """Whether a paragraph runs from the right, as its first letter does."""
    kinds = map(unicodedata.bidirectional, _hollowed(text, _isolated(text)))
    return next((kind != "L" for kind in kinds if kind in ("L", "R", "AL")), False)


def levels(line: str, from_right: bool, depth: int = 0) -> list[int]:
    """Each character's level. An odd one runs from the right."""
    spans = _isolated(line) if depth < _DEEPEST else []
    outer = _plain_levels(_hollowed(line, spans), from_right)
    for start, stop in spans:
        inner, opener = line[start:stop], line[start - 1]
        is_right = opener == _RIGHT or (opener == _EITHER and starts_right(inner))
        below = 2 if from_right or not is_right else 0  # so that it starts at the next level of its own direction
        outer[start:stop] = [below + level for level in levels(inner, is_right, depth + 1)]
    return outer


def _isolated(text: str) -> list[tuple[int, int]]:
    """The insides of the outermost isolates. One that is not closed runs to the end."""
    spans, depth, start = [], 0, 0
    for index, character in enumerate("" if text.isascii() else text):
        if character in (_LEFT, _RIGHT, _EITHER):
            start, depth = start if depth else index + 1, depth + 1
        elif character == _END and depth:
            depth -= 1
            spans += [(start, index)] * (not depth)
    return spans + [(start, len(text))] * bool(depth)


def _hollowed(text: str, spans: list[tuple[int, int]]) -> str:
    for start, stop in spans:
        text = text[:start] + " " * (stop - start) + text[stop:]
    return text


def _plain_levels(line: str, from_right: bool) -> list[int]:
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
    for least in range(max((level for level, _ in runs), default=0), 0, -1):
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
