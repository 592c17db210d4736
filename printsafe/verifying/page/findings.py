"""From the model's chances to places on the page: what was changed, and what is only marked."""

from typing import Literal, NamedTuple

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.verifying.page.examination import EDITS, SUSPECT
from printsafe.verifying.page.model import BLOCK, Class
from printsafe.verifying.page.surroundings import Surroundings

MarkKind = Literal["ink", "wear", "ink-on-print", "print-added", "unsure", "not-compared"]

_SURE = 0.9  # chance of an edit that accuses; less would catch fainter changes, and accuse honest paper
_SHOWN = 0.6  # the same for a mark
_STRONGEST = 4  # blocks, a square millimetre, over which those chances are taken
_LEAST_BLOCKS = {Class.PICTURE_ADDED: 30, Class.INK: 6, Class.WEAR: 16, Class.UNCLEAR: 6}  # smaller is dust or noise
_LEAST_OTHER_PRINT = 300  # blocks: a few words
_MOST_RIVALS = 0.35  # of an edit's size; with more ink, wear or illegible text at it, that may be all that it is


class Place(NamedTuple):
    """In the record's pixels. `kind` is None for a change."""

    box: Box
    kind: MarkKind | None


class _Region(NamedTuple):
    part: tuple[slice, slice]
    mask: np.ndarray
    box: Box
    strength: float


def shows_other_print(chances: np.ndarray, surroundings: Surroundings) -> bool:
    """Whether a page that hardly lines up has clear print of its own, and is not merely blurred, blank or covered."""
    edited = (chances[..., EDITS].sum(axis=2) > _SURE) & surroundings.inked
    return int(edited.sum()) > max(_LEAST_OTHER_PRINT, int(surroundings.agreeing.sum()))


def find_places(chances: np.ndarray, surroundings: Surroundings) -> list[Place]:
    """Each place once, under the gravest kind that it has."""
    chances = chances * surroundings.compared[..., None]
    chances[surroundings.unseen_text, Class.UNCLEAR] = 1
    maps = cv2.split(chances)
    ink = maps[Class.INK] + maps[Class.INK_ON_TEXT]
    edits = maps[EDITS[0]] + maps[EDITS[1]]
    rivals = ink + maps[Class.WEAR] + maps[Class.UNCLEAR]
    places, taken = [], np.zeros(edits.shape, bool)

    def add(region: _Region, kind: MarkKind | None) -> None:
        places.append(Place(region.box, kind))
        taken[region.part] |= region.mask

    for region in _regions(edits, (3, 7), 2):
        mass = chances[region.part][region.mask].sum(axis=0)
        edited = mass[EDITS].sum()
        is_added = mass[Class.TYPE_ADDED] > mass[Class.CHANGED]
        is_sure = region.strength > _SURE and rivals[region.part][region.mask].sum() < _MOST_RIVALS * edited
        if is_added and not surroundings.is_among_text(region.box):
            if mass[Class.INK] < edited and edited > _LEAST_BLOCKS[Class.WEAR]:
                add(region, "print-added")
            else:
                ink[region.part] += edits[region.part] * region.mask
        elif not surroundings.was_surely_found(region.box):
            add(region, "unsure" if is_added else "not-compared")
        elif is_sure:
            add(region, None)
        elif mass[Class.INK] + mass[Class.INK_ON_TEXT] > edited:
            ink[region.part] += edits[region.part] * region.mask
            maps[Class.INK_ON_TEXT][region.part] += maps[Class.CHANGED][region.part] * region.mask
        else:
            add(region, "unsure")

    others: tuple[tuple[np.ndarray, Class, MarkKind], ...] = (
        (maps[Class.PICTURE_ADDED], Class.PICTURE_ADDED, "print-added"),
        (maps[Class.UNCLEAR], Class.UNCLEAR, "not-compared"),
        (ink, Class.INK, "ink"),
        (maps[Class.WEAR], Class.WEAR, "wear"),
    )
    for chance, which, kind in others:
        for region in _regions(chance * ~taken, (9, 11), _LEAST_BLOCKS[which]):
            on_text = maps[Class.INK_ON_TEXT][region.part][region.mask] > _SHOWN
            add(region, "ink-on-print" if kind == "ink" and np.count_nonzero(on_text) > 1 else kind)
    return places


def _regions(chance: np.ndarray, gaps: tuple[int, int], least: int) -> list[_Region]:
    """The groups of likely blocks that are no more than `gaps` apart, down and across. Their masks take in the gaps."""
    likely = chance > SUSPECT
    if not likely.any():
        return []
    _, labels, boxes, _ = cv2.connectedComponentsWithStats(cv2.dilate(likely.view(np.uint8), np.ones(gaps, np.uint8)))
    regions = []
    for label, (left, top, width, height, _) in enumerate(boxes.tolist()):
        part = np.s_[top : top + height, left : left + width]
        if label and np.count_nonzero(own := (mask := labels[part] == label) & likely[part]) >= least:
            x, y, across, down = cv2.boundingRect(own.view(np.uint8))
            strength = float(np.sort(chance[part][mask])[-max(_STRONGEST, least) :].mean())
            if strength > _SHOWN:
                regions.append(
                    _Region(part, mask, Box(*(BLOCK * one for one in (left + x, top + y, across, down))), strength)
                )
    return regions
