"""Why a seal cannot be judged: the capture, which can be made again, or the paper, which cannot."""

import cv2
import numpy as np

from printsafe.reader.diagnosis import advice
from printsafe.reader.estimate import Reading
from printsafe.reader.filters import PER_CELL
from printsafe.reader.smoothing import blur, pool
from printsafe.verifying.seal import thresholds
from printsafe.verifying.seal.allowance import Wear
from printsafe.verifying.seal.comparison import Comparison
from printsafe.wording.reason import Reason

GLARE_LEVEL = 1.04  # times the paper's grey level
_SHADOW = 0.55  # the dimmest paper round the frame, over the brightest
_FADED = 0.2  # of the paper's grey level
_ONE_WAY = 0.8
_QUIET = 0.03  # noise on flat ink and paper, as a share of the step between them


def likeliest_cause(seen: Comparison, wear: Wear) -> Reason:
    """The cause and the remedy, for a seal whose cells could be read and show no sure change."""
    seal, reading = seen.seal, seen.reading
    assert seal.quality
    trouble = seen.wrong & wear.excess if wear.excess.any() else seen.wrong
    if not trouble.any():
        return advice(seal.quality, seen.cell_mm)
    lost = float(seen.lost[trouble].mean())
    if seal.is_two_tone and seal.quality.is_fine_enough:
        return Reason("filtered")
    if lost > 0.5 and np.percentile(seal.share(blur(reading.levels, 1) / reading.white)[trouble], 90) > GLARE_LEVEL:
        return Reason("glare")
    is_solid = _is_solid(seen, wear)
    if is_shadowed(reading) and lost < _ONE_WAY and not is_solid:
        return Reason("shadow")
    if seen.is_screened and not is_solid:
        return Reason("ragged-print")
    if not seal.quality.is_fine_enough and not is_solid:
        return advice(seal.quality, seen.cell_mm)
    if reading.seams.mean() >= thresholds.ACCUSING_SEAMS and not is_solid:
        return Reason("bent")
    if _is_hollowed(seen, trouble):
        return Reason("filtered")
    if lost > _ONE_WAY or (lost > 0.5 and _is_faded(seen, trouble)):
        return Reason("worn-away")
    odd = cv2.dilate((seen.misfit > thresholds.MISFIT).view(np.uint8), np.ones((5, 5))) > 0
    if is_solid or odd[trouble].mean() > 0.5 or not _is_everywhere(seen.wrong):
        return Reason("covered" if lost < 1 - _ONE_WAY or is_solid else "bent")
    return Reason("ragged-print") if _flat_noise(seen) < _QUIET else advice(seal.quality, seen.cell_mm)


def is_shadowed(reading: Reading) -> bool:
    dimmest, brightest = np.percentile(reading.white, [3, 97])
    return bool(dimmest < _SHADOW * brightest)


def _is_solid(seen: Comparison, wear: Wear) -> bool:
    """Whether the trouble is mostly sure ink or sure paper, each in its own places; light and focus give neither."""
    lost, added = (blur((cells & wear.marks).astype(np.float32), 2) for cells in (seen.lost, seen.added))
    one_way = np.minimum(lost, added) < 0.15 * np.maximum(lost, added)
    sure = np.abs(seen.seal.share(seen.reading.margin)) > 0.6
    return bool(np.count_nonzero(wear.marks & one_way & sure & (wear.hidden > 0.6)) > 0.4 * seen.wrong.sum())


def _is_hollowed(seen: Comparison, trouble: np.ndarray) -> bool:
    """Whether the trouble is all deep inside solid ink, which an app takes for shadow when it evens out the light."""
    return bool(np.mean(blur((seen.own == 0).astype(np.float32), 3)[trouble] > 0.9) > 0.85)


def _is_faded(seen: Comparison, trouble: np.ndarray) -> bool:
    """Whether even the darkest ink near the trouble is far paler than that of the rest."""
    darkest = seen.seal.share(cv2.erode(seen.reading.levels / seen.reading.white, np.ones((7, 7))))
    return bool(np.median(darkest[trouble]) > np.percentile(darkest, 10) + _FADED)


def _is_everywhere(wrong: np.ndarray) -> bool:
    local = pool(wrong.astype(np.float32), 16)
    return bool(np.median(local) > 0.4 * local.mean())


def _flat_noise(seen: Comparison) -> float:
    """The scan's own noise, measured where the seal has no edges: a ragged print has little there."""
    reading = seen.reading
    paper = (reading.margin > 0).astype(np.float32)
    tone, level = blur(paper, 0.8), pool(reading.straight, PER_CELL)
    spread = np.sqrt(np.maximum(pool(reading.straight**2, PER_CELL) - level**2, 0))
    flats = [flat & reading.usable for flat in (tone < 0.04, tone > 0.96)]
    if not flats[0].any():
        return np.inf
    step = 1 - float(np.median(level[flats[0]]))
    return max(float(np.median(spread[flat])) for flat in flats if flat.any()) / max(step, 0.05)
