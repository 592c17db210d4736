"""Compare the cells that were read with those that were issued. docs/verdict-rules.md states the basis."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from printsafe.files.images import Colour, no_colour
from printsafe.frame.layout import Box
from printsafe.frame.pattern import frame_cells, ring_cells
from printsafe.halftone.scores import cb_cdr, cdr, decode
from printsafe.reader.diagnosis import NO_SEAL, Quality
from printsafe.reader.seals import Seal
from printsafe.reader.smoothing import blur, pool
from printsafe.records.issued import Issued
from printsafe.verifying.seal import thresholds
from printsafe.verifying.seal.allowance import Wear, find_wear
from printsafe.verifying.seal.causes import likeliest_cause
from printsafe.verifying.seal.comparison import Comparison
from printsafe.verifying.seal.misreads import MisreadCheck
from printsafe.verifying.seal.rosettes import is_rosette
from printsafe.verifying.seal.specks import speck_kinds
from printsafe.verifying.seal.strokes import on_strokes
from printsafe.verifying.seal.tiles import failed_tiles, noise_limit, outline
from printsafe.verifying.seal.veils import find_veil
from printsafe.verifying.seal.worn_areas import Worn, worn_areas
from printsafe.wording.codes import Verdict
from printsafe.wording.reason import Reason

_LONE_PAPER = 5  # the context of a paper cell with ink on all four sides
_CONTEXT = np.array([[0, 1, 0], [1, 5, 1], [0, 1, 0]], np.float32)


@dataclass(frozen=True, eq=False)
class Judgement:
    """`changed` and `worn` are in the share's cells. `shown` is the revealed mark.

    `wrong` marks the cells that differ, and `aside` those of them that were taken for wear. `picture_marked` says
    that a seal matches, but that ink, a veil or a shadow lies on its picture, which may so show something else.
    """

    verdict: Verdict
    reason: Reason
    changed: tuple[Box, ...] = ()
    worn: tuple[Worn, ...] = ()
    cell_error_rate: float | None = None
    chance_error_rate: float | None = None
    cdr: float | None = None
    cb_cdr: float | None = None
    shown: np.ndarray | None = None
    wrong: np.ndarray | None = None
    aside: np.ndarray | None = None
    picture_marked: bool = False


def judge(seal: Seal, issued: Issued | None, *, colour: Colour = no_colour, strict: bool = False) -> Judgement:
    """The verdict on a seal, given what was issued; None means that its id is not in the register.

    `strict` allows no ink that was added to the seal.
    """
    header, read = seal.header, seal.cells
    if header is None or read is None or issued is None or read.shape != issued.share1.shape:
        return Judgement(*_without_cells(seal, issued))
    own, other = (issued.share1, issued.share2) if header.share == 1 else (issued.share2, issued.share1)
    seen = Comparison(seal, own, issued.cell_dots * 25.4 / issued.printer_dpi, colour)
    if issued.revoked or (header.id, header.layout) != (issued.id, issued.layout):
        found = Judgement(*_without_cells(seal, issued))
    elif seal.problem:
        found = Judgement("unreadable", likeliest_cause(seen, find_wear(seen)) if seal.is_misread else seal.problem)
    else:
        found = _as_it_looks(_compare(seen, strict), seen)
    if issued.mark.size:  # a seal that was restored from its own signature has no mark
        shown = decode(seen.read, other, issued.decode)
        found = replace(found, cdr=cdr(shown, issued.mark), cb_cdr=cb_cdr(shown, issued.mark), shown=shown)
    return replace(
        found, cell_error_rate=float(seen.wrong.mean()), chance_error_rate=float(seen.chance.mean()), wrong=seen.wrong
    )


def _without_cells(seal: Seal, issued: Issued | None) -> tuple[Verdict, Reason]:
    """The verdict when the scan or the frame settles the matter."""
    if seal.problem or seal.header is None:
        return "unreadable", seal.problem or NO_SEAL
    if issued is None:
        return "unknown", Reason("not-in-register")
    if seal.header.id != issued.id:
        return "mismatch", Reason("another-seal", id=issued.id)
    if note := issued.revoked:
        return "revoked", note if isinstance(note, Reason) else Reason("revoked", "register", detail=note)
    return "mismatch", Reason("another-size")


def _compare(seen: Comparison, strict: bool) -> Judgement:
    """Noise and wear are given little benefit of the doubt for a match, and all of it against an accusation."""
    seal, wrong, own, chance = seen.seal, seen.wrong, seen.own, seen.chance
    assert seal.quality
    if not strict and not wrong.any():
        return Judgement("match", Reason("as-issued"))
    contexts = _contexts(own)
    fragile = (contexts == _LONE_PAPER) & (seal.quality.contrast < thresholds.FAINT_CONTRAST)
    own_noise = thresholds.STRAY_RATE + thresholds.DOUBT_FACTOR * seal.share(seen.reading.doubt)
    ring_noise = _ring_rates(seal)[contexts]
    # A forger can spoil the ring at will, so for a match it excuses only what spread ink really does.
    noise = own_noise + ring_noise * fragile
    is_clean = _within_noise(wrong, own, noise, chance)
    if is_clean and wrong.sum() <= thresholds.WHOLE_DUST and not strict:
        return Judgement("match", Reason("as-issued"))

    wear = find_wear(seen)
    # Every error in a malformed place is set aside already, so its noise must not excuse errors in the print beside it.
    rest = wrong & ~wear.aside, own, noise * ~seen.malformed, chance
    if is_clean or (wear.is_allowed and _within_noise(*rest, thresholds.WORN_DUST)):
        return replace(_matched(worn_areas(seen, wear), strict), aside=wear.aside)
    if _may_accuse(seen, seal.quality) and (found := _accusation(seen, wear, fragile, own_noise + ring_noise)):
        return found
    return Judgement("unreadable", likeliest_cause(seen, wear))


def _as_it_looks(found: Judgement, seen: Comparison) -> Judgement:
    """The issued cells may all be there, and yet a person may see another face."""
    if found.verdict != "match":
        return found
    veil = find_veil(seen.seal, seen.cell_mm)
    if veil.is_picture:  # not an accusation, since a reflection or a deep stain can look the same
        return Judgement("unreadable", Reason("picture-veiled"))
    inked = [one.box for one in found.worn if one.kind in ("ink", "smudge")]
    is_inked = any(max(box.width, box.height) * seen.cell_mm >= thresholds.INK_MM for box in inked)
    return replace(found, picture_marked=veil.is_seen or (is_inked and not is_rosette(seen.own)))


def _matched(worn: list[Worn], strict: bool) -> Judgement:
    if strict and (inked := tuple(one.box for one in worn if one.kind == "ink")):
        rest = tuple(one for one in worn if one.kind != "ink")
        return Judgement("altered", Reason("ink-on-seal", count=len(inked)), inked, rest)
    if strict and any(one.dark and one.kind in ("line", "smudge") for one in worn):
        return Judgement("unreadable", Reason("dark-mark"))
    reason = Reason("as-issued-with-wear", count=len(worn)) if worn else Reason("as-issued")
    return Judgement("match", reason, worn=tuple(worn))


def _accusation(seen: Comparison, wear: Wear, fragile: np.ndarray, noise: np.ndarray) -> Judgement | None:
    """Only cells that were printed otherwise accuse. Damage, however wide, might be an accident."""
    wrong, chance = seen.wrong & ~wear.aside, seen.chance
    suspects, failed = _suspects(wrong, wrong & ~fragile & _deliberate(seen, wrong), seen.own, noise, chance)
    if not suspects:
        return None
    check = MisreadCheck(seen.seal, seen.read, seen.own, chance)
    changed = tuple(box for box in suspects if not check.excuses(box))
    # If the reader is at fault for most of the errors, the rest prove nothing either.
    if 2 * sum(wrong[box.slices].sum() for box in changed) <= sum(wrong[box.slices].sum() for box in suspects):
        return None
    widespread = chance[failed].sum() > thresholds.MISMATCH_TILES * chance.sum()
    if widespread or wrong.sum() > thresholds.MISMATCH_ERRORS * chance.sum():
        return Judgement("mismatch", Reason("another-picture"))
    return Judgement("altered", Reason("picture-changed", count=len(changed)), changed)


def _deliberate(seen: Comparison, wrong: np.ndarray) -> np.ndarray:
    """Where wrong cells go both ways; or one way in a clean print, other than as weak toner would take them."""
    # A staple lays a pale stroke beside a dark one, which in a soft picture looks like print that goes both ways.
    streaked = np.zeros(wrong.shape, bool)
    for turned, could in ((seen.lost, seen.own == 0), (seen.added, seen.own > 0)):
        streaked |= on_strokes(turned, could & ~seen.wrong, np.zeros_like(turned), *thresholds.CLEAN_STROKE)
    lost, added = (blur((wrong & ~streaked & cells).astype(np.float32), 5) for cells in (seen.lost, seen.added))
    both_ways = np.minimum(lost, added) > thresholds.BOTH_WAYS * np.maximum(lost, added)
    clean = blur(np.minimum(seen.misfit, 3 * thresholds.MISFIT), 4) < thresholds.CLEAN_MISFIT
    both_ways &= blur(seen.malformed.astype(np.float32), 4) < 0.5
    if seen.seal.is_two_tone:  # a threshold makes the edge of any damage look like print
        return both_ways & ~streaked
    return (both_ways | (clean & (speck_kinds(seen.own) != 1))) & ~streaked


def _may_accuse(seen: Comparison, quality: Quality) -> bool:
    if quality.is_aliased or seen.reading.seams.mean() >= thresholds.ACCUSING_SEAMS:
        return False
    if seen.wrong.mean() < thresholds.RAGGED_FACTOR * quality.estimated_error_rate and _is_ragged(seen):
        return False
    # When cells are faint, errors come in clumps that look like changes.
    limit = (
        thresholds.ACCUSING_FAINT_ESTIMATE
        if quality.contrast < thresholds.FAINT_CONTRAST
        else thresholds.ACCUSING_ESTIMATE
    )
    return quality.estimated_error_rate < limit


def _is_ragged(seen: Comparison) -> bool:
    """Whether a driver's screen shows or, as a camera blurs that away, even the best parts have errors.

    The screen beats with the cells, and leaves clumps of well-formed wrong ones at every node of the beat.
    """
    errors, chance = (pool(plane.astype(np.float32), thresholds.RAGGED_TILE) for plane in (seen.wrong, seen.chance))
    grainy = chance >= chance.mean() / 2
    best = np.percentile(errors[grainy] / np.maximum(chance[grainy], 1e-6), 25)
    return bool(best > thresholds.RAGGED_LEAST) or seen.is_screened


def _within_noise(
    wrong: np.ndarray, own: np.ndarray, noise: np.ndarray, chance: np.ndarray, dustiness: float = 1
) -> bool:
    excused = np.minimum(blur(noise, 3), thresholds.STRAY_RATE + thresholds.TILE_EXCUSE * chance)
    allowed = min(noise_limit(excused.sum()) + thresholds.WHOLE_DUST, thresholds.WHOLE_EXCUSE * chance.sum())
    return bool(wrong.sum() <= allowed) and not failed_tiles(wrong, own, excused, chance, dustiness).any()


def _suspects(
    wrong: np.ndarray, counted: np.ndarray, own: np.ndarray, noise: np.ndarray, chance: np.ndarray
) -> tuple[list[Box], np.ndarray]:
    """The places where the `counted` errors are past all the noise, as boxes and as a mask of failed tiles."""
    failed = failed_tiles(counted, own, noise, chance, thresholds.ACCUSING_DUST)
    if not failed.any() and counted.sum() > noise_limit(noise.sum()) + 2 * thresholds.WHOLE_DUST:
        return [Box(0, 0, own.shape[1], own.shape[0])], ~failed  # a change too thin for any one tile
    return outline(wrong, failed), failed


def _contexts(cells: np.ndarray) -> np.ndarray:
    """For each cell, its count of paper neighbours, plus 5 if it is paper itself."""
    return cv2.filter2D((cells > 0).view(np.uint8), -1, _CONTEXT)


def _ring_rates(seal: Seal) -> np.ndarray:
    """For each context, a generous chance of misreading a cell, from how such cells fared in the frame's ring."""
    assert seal.header and seal.reading
    frame, known = frame_cells(seal.header)
    frame = np.where(known, frame > 0, seal.reading.margin > 0)
    ring = ring_cells(seal.header.layout) & seal.reading.usable
    contexts, misread = _contexts(frame)[ring], ((seal.reading.margin > 0) != (frame > 0))[ring]
    rates = np.bincount(contexts, misread, 10) / (np.bincount(contexts, minlength=10) + 1)
    # Damage to the ring raises every rate alike, and says nothing of the share.
    rates = np.maximum(rates - np.median(rates), 0) + min(np.median(rates), thresholds.STRAY_RATE)
    return 2 * rates.astype(np.float32)
