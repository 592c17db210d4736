"""From the model's chances to places on the page: what was changed, and what is only marked."""

from typing import Literal, NamedTuple

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.verifying.page.examination import EDITS, SUSPECT
from printsafe.verifying.page.model import BLOCK, Class
from printsafe.verifying.page.surroundings import Surroundings

MarkKind = Literal["ink", "wear", "ink-on-print", "print-added", "unsure", "not-compared"]

LOG = []
# Evidence is in log odds. Less would catch fainter changes, and accuse or query more honest paper.
_ACCUSES, _QUERIES = 0.8, -1.7
# The model sees 16 mm at a time. These weigh what it cannot see: how often it wavers elsewhere on the page, how much
# ink and wear lie round the place, and whether the scan is in black and white, which loses thin strokes.
_PER_WAVERING, _PER_RIVAL, _TWO_TONE = 0.5, 2.5, 1.0
_WAVERS, _LIKELY, _SHOWN, _SURE = 0.05, 0.4, 0.6, 0.9  # chances
_STRONGEST = 4  # blocks, a square millimetre, over which those chances are taken
_LEAST_MARK, _LEAST_WEAR, _LEAST_PICTURE = 6, 16, 30  # blocks; smaller is dust or noise
_LEAST_OTHER_PRINT = 300  # blocks: a few words
_LETTERS_APART, _STROKES_APART = (3, 7), (9, 11)  # blocks down and across, within one edit and within one mark
_MOST_RIVALS = 3  # times an edit's size; with more ink or wear round it, it is listed with that
_NEAR = 8  # blocks: 4 mm


class Place(NamedTuple):
    """In the record's pixels. `kind` is None for a change."""

    box: Box
    kind: MarkKind | None


class _Region(NamedTuple):
    part: tuple[slice, slice]
    mask: np.ndarray
    box: Box
    strength: float

    def of(self, chance: np.ndarray) -> np.ndarray:
        return chance[self.part][self.mask]

    def round(self, chance: np.ndarray) -> float:
        """How much there is near it, and not in it."""
        near = chance[tuple(slice(max(0, one.start - _NEAR), one.stop + _NEAR) for one in self.part)]
        return max(0, float(near.sum() - self.of(chance).sum()))


def shows_other_print(chances: np.ndarray, surroundings: Surroundings) -> bool:
    """Whether a page that hardly lines up has clear print of its own, and is not merely blurred, blank or covered."""
    edited = (chances[..., EDITS].sum(axis=2) > _SURE) & surroundings.inked
    return int(edited.sum()) > max(_LEAST_OTHER_PRINT, int(surroundings.agreeing.sum()))


def find_places(chances: np.ndarray, surroundings: Surroundings) -> list[Place]:
    """Each place once. What the model is sure of keeps its kind, and the rest takes that of the mark that it joins."""
    maps = cv2.split(chances * surroundings.compared[..., None])
    ink, changed, typed = maps[Class.INK] + maps[Class.INK_ON_TEXT], maps[Class.CHANGED], maps[Class.TYPE_ADDED]
    unclear = np.where(surroundings.lost, 1 - maps[Class.SAME], maps[Class.UNCLEAR]) * surroundings.compared
    unclear[surroundings.cut_off] = 1
    places, free = [], np.ones(ink.shape, bool)

    def add(region: _Region, kind: MarkKind | None) -> None:
        places.append(Place(region.box, kind))
        free[region.part] &= ~region.mask

    edits, rivals = changed + typed, ink + maps[Class.WEAR]
    wavering = len(_groups(changed > _WAVERS, (3, 3))) - len(_groups(changed > _SHOWN, (3, 3)))
    for region in _regions(edits, _LETTERS_APART, 2, SUSPECT):
        size, is_found = region.of(edits).sum(), surroundings.was_surely_found(region.box)
        evidence = np.log(region.strength / (1.0001 - region.strength)) - _PER_WAVERING * np.log1p(max(0, wavering))
        weighed = evidence - _PER_RIVAL * np.log1p(region.round(rivals) / size) - _TWO_TONE * surroundings.is_two_tone
        LOG.append((region.box, *[round(float(v),1) for v in (evidence,weighed)], is_found, int(region.round(ink)), int(region.round(maps[Class.WEAR])), [int(region.of(m).sum()) for m in maps[1:]]))
        if region.of(changed).sum() > region.of(typed).sum() or _strength(region.of(changed)) > _SURE:
            if is_found and weighed > _ACCUSES:
                add(region, None)
            elif evidence > _QUERIES and size > region.round(rivals) / _MOST_RIVALS:
                add(region, "unsure" if is_found else "not-compared")
        elif weighed > _ACCUSES:
            add(region, None if is_found and surroundings.is_among_text(region.box) else "print-added")
    for region in _regions(unclear * free, _STROKES_APART, _LEAST_MARK):
        add(region, "not-compared")
    for region in _regions(maps[Class.PICTURE_ADDED] * free, _STROKES_APART, _LEAST_PICTURE):
        if region.strength > _SURE:
            add(region, "print-added")

    on_text, printed = maps[Class.INK_ON_TEXT] + changed, typed + maps[Class.PICTURE_ADDED]
    kinds: dict[MarkKind, np.ndarray] = {"ink": ink, "print-added": printed, "wear": maps[Class.WEAR]}
    for region in _regions((rivals + printed) * free, _STROKES_APART, _LEAST_MARK):
        sizes = {kind: region.of(chance).sum() for kind, chance in kinds.items()}
        kind = max(sizes, key=sizes.__getitem__)
        if _strength(region.of(on_text)) > (_SHOWN if kind == "ink" else _SURE):
            kind = "ink-on-print"
        elif _strength(region.of(kinds[kind]), _LEAST_WEAR if kind == "wear" else _LEAST_MARK) < _LIKELY:
            continue
        places.append(Place(region.box, kind))
    return places


def _strength(chances: np.ndarray, count: int = _STRONGEST) -> float:
    return float(np.sort(chances)[-count:].mean())


def _groups(blocks: np.ndarray, gaps: tuple[int, int]) -> list[tuple[tuple[slice, slice], np.ndarray]]:
    """The blocks that are no more than `gaps` apart, down and across: each group's place, and its mask there."""
    if not blocks.any():
        return []
    _, labels, boxes, _ = cv2.connectedComponentsWithStats(cv2.dilate(blocks.view(np.uint8), np.ones(gaps, np.uint8)))
    parts = (np.s_[top : top + height, left : left + width] for left, top, width, height, _ in boxes[1:].tolist())
    return [(part, labels[part] == label) for label, part in enumerate(parts, 1)]


def _regions(chance: np.ndarray, gaps: tuple[int, int], least: int, floor: float = _LIKELY) -> list[_Region]:
    """The groups of at least so many blocks above the `floor`, which somewhere rise well above it."""
    likely, regions = chance > floor, []
    for part, mask in _groups(likely, gaps):
        own, strength = mask & likely[part], _strength(chance[part][mask], max(_STRONGEST, least))
        if np.count_nonzero(own) >= least and strength > floor * _SHOWN / _LIKELY:
            x, y, across, down = cv2.boundingRect(own.view(np.uint8))
            box = Box(*(BLOCK * one for one in (part[1].start + x, part[0].start + y, across, down)))
            regions.append(_Region(part, mask, box, strength))
    return regions
