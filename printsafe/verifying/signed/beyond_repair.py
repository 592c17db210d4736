"""The verdict on a picture that its parity could not restore: another picture, or only too much wear?

The message signs a few of the issued cells. Wear spoils those that it covers, and looks like wear. Only another
print has wrong ones, of both colours, amid clean grain.
"""

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.reader.diagnosis import advice
from printsafe.signing.claims import Claims
from printsafe.verifying.seal import thresholds
from printsafe.verifying.seal.tiles import noise_limit
from printsafe.verifying.seal.verdict import Judgement
from printsafe.verifying.signed.islands import moves, well_formed_parts
from printsafe.verifying.signed.restoring import Restorer
from printsafe.wording.reason import Reason

# Fewer of any of these names more forgeries, at the risk of accusing worn paper.
_LEAST_OF_EACH = 3  # wrong samples of each colour. A spotless scan needs one of each, or as many in all.
_RIM_GAP = 6  # cells of a gap in a crease that are taken to be crease too
_SPOTLESS = 0.05  # the share of the seal that dust may make malformed
_MOST_RING_ERRORS = 0.01  # amid clean grain; more shows that the print or the count cannot be believed
# A driver's screen turns up to this many times more of a halftone's cells than of the ring's. Less names more
# forgeries that were printed badly, and would accuse an original that was rescaled.
_FRAILER_THAN_RING = 12
_MOST_SEAMS = 0.01
_MOST_ALTERED = 0.5  # of the picture
_CROSS = np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]], np.float32)


def judge_unrestored(restorer: Restorer, claims: Claims) -> Judgement:
    seal = restorer.seal
    assert seal.header and seal.quality and seal.box
    if restorer.is_resealed:
        return Judgement("mismatch", Reason("another-picture", "signed"))
    places = _wrong_samples(restorer, claims)
    if places is None:
        if seal.is_two_tone or restorer.suspicion.despeckled.any():
            return Judgement("unreadable", Reason("filtered"))
        if seal.quality.is_fine_enough:
            return Judgement("unreadable", Reason("too-worn-for-signature"))
        return Judgement("unreadable", advice(seal.quality, seal.header.cell_mm))
    box = _round(places, seal.box)
    if box.width * box.height > _MOST_ALTERED * seal.box.width * seal.box.height:
        return Judgement("mismatch", Reason("another-picture", "signed"))
    return Judgement("altered", Reason("picture-changed", "widely"), (box,))


def _wrong_samples(restorer: Restorer, claims: Claims) -> np.ndarray | None:
    """The (row, column) of each sampled cell that wear cannot explain, if there are enough to accuse."""
    seal, looks, paper = restorer.seal, restorer.suspicion.looks, restorer.suspicion.paper
    assert seal.quality and seal.box
    parts = well_formed_parts(looks, gap=_RIM_GAP)
    in_ring = restorer.wrong[restorer.settled & (parts > 0)]
    if seal.quality.estimated_error_rate > thresholds.ACCUSING_ESTIMATE or seal.quality.is_aliased:
        return None
    if in_ring.sum() >= _MOST_RING_ERRORS * in_ring.size or looks.reading.seams.mean() > _MOST_SEAMS:
        return None
    places, ink = claims.sampled(seal.box.width * seal.box.height)
    cells = seal.share(np.arange(paper.size).reshape(paper.shape)).take(places)
    # Speck removal, weak toner and spreading ink leave a cell like its neighbours, so such a cell shows nothing.
    stands_out = np.abs(cv2.filter2D(paper.astype(np.float32), -1, _CROSS) - 4 * paper) >= 2
    differs = paper.take(cells + moves(thresholds.SLIP_CELLS, paper.shape[1])[:, None], mode="clip") == ink
    counted, framed = np.zeros(len(cells), bool), set(parts[restorer.settled].tolist())
    for part in np.unique(parts.take(cells[parts.take(cells) > 0])):
        members = parts.take(cells) == part
        errors = differs[:, members].sum(axis=1)
        # A part that does not reach the frame may have slipped as a whole.
        if part in framed or errors.min() > 0.12 * members.sum():
            counted |= members & differs[0] & stands_out.take(cells)
    if counted.sum() <= noise_limit(_FRAILER_THAN_RING * in_ring.mean() * len(cells)):
        return None
    is_spotless = looks.malformed.mean() < _SPOTLESS and not (seal.is_two_tone or looks.reading.seams.any())
    fewer, more = sorted(np.count_nonzero(counted & colour) for colour in (ink, ~ink))
    if not (fewer >= _LEAST_OF_EACH or (is_spotless and (fewer or more >= 2 * _LEAST_OF_EACH))):
        return None
    return np.column_stack(np.divmod(places[counted], seal.box.width))


def _round(places: np.ndarray, share: Box) -> Box:
    """A box round some sampled cells, wide enough for what lies between them and the next."""
    margin = round(np.sqrt(share.width * share.height) / 12)
    top, left = np.maximum(places.min(axis=0) - margin, 0).tolist()
    bottom, right = np.minimum(places.max(axis=0) + margin, (share.height, share.width)).tolist()
    return Box(left, top, right - left, bottom - top)
