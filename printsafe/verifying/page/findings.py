"""From the model's chances to places on the page: what was changed, and what is only marked."""

from collections.abc import Iterator
from math import log, log1p
from typing import Literal, NamedTuple

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.verifying.page.examination import EDITS, SUSPECT
from printsafe.verifying.page.model import Class
from printsafe.verifying.page.regions import Region, regions
from printsafe.verifying.page.surroundings import Surroundings

MarkKind = Literal["ink", "wear", "ink-on-print", "print-added", "unsure", "not-compared"]

# Evidence of an edit, in log odds. Less would catch fainter changes, and accuse or query more honest paper.
_ACCUSES, _QUERIES = 0.8, -1.7
# The model sees 16 mm at a time, so what it cannot see is counted against an accusation, in the same units.
_PER_WAVERING = 0.5  # the places elsewhere on the page at which it half suspects an edit
_PER_RIVAL = 2.5  # the ink, wear and blur round the place
_PER_DUST = 2  # a fibre on a letter looks like another letter
_PER_BEND, _FLAT_MM = 2.5, 1.2  # on paper that is less flat than this, one letter may be out of line by itself
_TWO_TONE = 0.7  # a black and white scan loses thin strokes
_HANDLED, _LEAST_HANDLING = 0.5, 60  # a page that has so many blocks of ink, wear or added words may have more
_LONGEST_IN_LETTER = 30  # pixels; longer wear is a fold, which may show only where it crosses a rule or a band
_DUSTY, _MOST_DUST = 0.2, 45  # specks a square centimetre, and the most blocks that a fibre on a letter can change
_MOST_RIVALS = 3  # times a doubtful edit's size; with more ink or wear round it, it is listed as part of that

_WAVERS, _LIKELY, _SHOWN, _SURE = 0.05, 0.4, 0.6, 0.9  # chances
_ILLEGIBLE = 0.85  # the same; less would pass fewer changes in soft photos, and query more of the honest ones
_LEAST_EDIT, _LEAST_MARK, _LEAST_WEAR, _LEAST_PICTURE = 3, 6, 16, 30  # blocks; smaller is dust or noise
_LETTER, _LEAST_OTHER_PRINT = 30, 300  # blocks; the second is a few words
_TOUCHING, _LETTERS_APART, _STROKES_APART = (3, 3), (3, 7), (9, 11)  # blocks, down and across


class Place(NamedTuple):
    """In the record's pixels. `kind` is None for a change."""

    box: Box
    kind: MarkKind | None


def shows_other_print(chances: np.ndarray, surroundings: Surroundings) -> bool:
    """Whether a page that hardly lines up has clear print of its own, and is not merely blurred, blank or covered."""
    edited = (chances[..., EDITS].sum(axis=2) > _SURE) & surroundings.inked
    return int(edited.sum()) > max(_LEAST_OTHER_PRINT, int(surroundings.agreeing.sum()))


def find_places(chances: np.ndarray, surroundings: Surroundings) -> list[Place]:
    """Each place once, under the gravest kind that it has."""
    maps = dict(zip(Class, cv2.split(chances * surroundings.compared[..., None]), strict=True))
    for which in (Class.CHANGED, Class.UNCLEAR):
        maps[which] *= surroundings.printed
    places = []
    for find in (_edits, _not_compared, _pictures, _marks):
        for region, kind in list(find(maps, surroundings)):
            places.append(Place(region.box, kind))
            for which, chance in maps.items():
                chance[region.part][region.mask] = which == Class.SAME
    return places


_Maps = dict[Class, np.ndarray]
_Found = Iterator[tuple[Region, MarkKind | None]]


def _edits(maps: _Maps, surroundings: Surroundings) -> _Found:
    changed, typed = maps[Class.CHANGED], maps[Class.TYPE_ADDED]
    ink = maps[Class.INK] + maps[Class.INK_ON_TEXT]
    marks = ink + maps[Class.WEAR]
    is_handled = np.count_nonzero(marks + typed > _SHOWN) > _LEAST_HANDLING
    wavering = sum(one.strength(changed) < _SHOWN for one in regions(changed > _WAVERS, _TOUCHING))
    if not is_handled:  # an 8 that has lost its left side is as likely a 3, if nothing else is worn
        worn = maps[Class.WEAR] * surroundings.printed
        for region in regions(maps[Class.WEAR] > SUSPECT, _TOUCHING):
            if max(region.box[2:]) > _LONGEST_IN_LETTER:
                worn[region.part][region.mask] = 0
        changed = changed + worn / 2
    edits = changed + typed
    for region in regions(edits > SUSPECT, _LETTERS_APART):
        if (size := region.size(edits)) < _LEAST_EDIT:
            continue
        chance, is_found = region.strength(edits), surroundings.was_surely_found(region.box)
        if is_added := region.size(typed) > region.size(changed) and region.strength(changed) < _SURE:
            # A word of tidy handwriting may have one letter that could be type, so the whole of it has a say.
            chance = min(chance, (size + _LETTER) / (size + _LETTER + region.size(ink)))
        evidence = log(chance / (1.0001 - chance)) - _PER_WAVERING * log1p(wavering)
        marks_near = region.nearby(marks)
        rivals = marks_near + region.nearby(maps[Class.UNCLEAR]) + region.size(maps[Class.UNCLEAR])
        doubt = _PER_RIVAL * log1p(rivals / size) + _TWO_TONE * surroundings.is_two_tone + _HANDLED * is_handled
        doubt += _PER_DUST * log1p(surroundings.dust / _DUSTY) * (size < _MOST_DUST)
        doubt += _PER_BEND * log(max(1, surroundings.bend_mm(region.box) / _FLAT_MM))
        is_sure = evidence - doubt > _ACCUSES
        if is_sure and is_found and (not is_added or surroundings.is_among_text(region.box)):
            yield region, None
        elif is_added and is_sure:
            yield region, "print-added"
        elif not is_added and evidence > _QUERIES and marks_near < _MOST_RIVALS * size:
            yield region, "unsure" if is_found else "not-compared"


def _not_compared(maps: _Maps, surroundings: Surroundings) -> _Found:
    unclear = np.where(surroundings.lost & surroundings.compared, 1 - maps[Class.SAME], maps[Class.UNCLEAR])
    unclear[surroundings.cut_off] = 1
    for region in regions(unclear > _LIKELY, _STROKES_APART, _LEAST_MARK):
        if region.strength(unclear, _LEAST_MARK) > _ILLEGIBLE:
            yield region, "not-compared"


def _pictures(maps: _Maps, surroundings: Surroundings) -> _Found:
    for region in regions(maps[Class.PICTURE_ADDED] > _LIKELY, _STROKES_APART, _LEAST_PICTURE):
        if region.strength(maps[Class.PICTURE_ADDED], _LEAST_PICTURE) > _SURE:
            yield region, "print-added"


def _marks(maps: _Maps, surroundings: Surroundings) -> _Found:
    """What is left takes the kind of most of the mark that it joins: the tail of a signature is ink, like the rest."""
    # A scatter of specks looks a little like a pale picture, so on a dusty page only a sure picture is print.
    picture, is_dusty = maps[Class.PICTURE_ADDED], surroundings.dust > _DUSTY
    kinds: dict[MarkKind, np.ndarray] = {
        "ink": maps[Class.INK] + maps[Class.INK_ON_TEXT],
        "print-added": maps[Class.TYPE_ADDED] + (0 if is_dusty else picture),
        "wear": maps[Class.WEAR],
    }
    on_text = maps[Class.INK_ON_TEXT] + maps[Class.CHANGED]
    for region in regions(np.add.reduce([*kinds.values()]) > _LIKELY, _STROKES_APART, _LEAST_MARK):
        kind = max(kinds, key=lambda one: region.size(kinds[one]))
        may_be_ink = region.size(kinds["ink"]) > region.size(kinds[kind]) / 2
        if region.strength(on_text) > (_SHOWN if may_be_ink else _SURE):
            yield region, "ink-on-print"
        elif region.strength(kinds[kind], _LEAST_WEAR if kind == "wear" else _LEAST_MARK) > _SHOWN:
            yield region, kind
