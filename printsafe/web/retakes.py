"""Why a picture could not be judged, from the picture alone, and the one thing to do about it."""

from printsafe.reader.diagnosis import advice
from printsafe.reader.seals import Seal
from printsafe.reader.smoothing import blur
from printsafe.report.wording import sentence
from printsafe.verifying.seal.causes import FILTER, GLARE, GLARE_LEVEL, SHADOW, is_shadowed

_UNCLEAR = "the seal is bent, worn or unclear; press the page flat and take it again, or ask the issuer for another"
_GLARE_AREA = 0.01  # the share of the picture that must be brighter than its paper

_CLOSER = "The seal is too small in the picture.", "Move closer, or scan at 300 dpi or more."
_STEADY = "The picture is blurred.", "Hold the phone still, and tap the seal to focus."
# By words in the reader's reason, which is written for someone at a scanner. The first that fits counts.
_RETAKES = {
    "no seal found": ("The picture is too blurred, or shows no seal.", "Get the seal in view, and tap it to focus."),
    "pixels": _CLOSER,
    "edge cut off": ("Part of the seal is outside the picture.", "Get the whole seal in view."),
    "frame is blurred": ("The seal is blurred or cut off.", "Get it all in view, and tap it to focus."),
    "blurred": _STEADY,
    "hidden or washed out": ("Part of the seal is hidden.", "Lay the page flat, with nothing over the seal."),
    "noisy": ("The picture is too grainy.", "Take a new photo in brighter light."),
}


def capture_cause(seal: Seal) -> str:
    """Stands in for `likeliest_cause`, whose choice depends on which cells are wrong."""
    assert seal.header and seal.quality and seal.reading
    reading = seal.reading
    if not seal.quality.is_fine_enough:
        return advice(seal.quality, seal.header.cell_mm)
    if seal.is_two_tone:
        return FILTER
    if (seal.share(blur(reading.levels, 2) / reading.white) > GLARE_LEVEL).mean() > _GLARE_AREA:
        return GLARE
    return SHADOW if is_shadowed(reading) else _UNCLEAR


def retake(reason: str) -> tuple[str, str]:
    """The cause and the remedy in a reason, for someone who holds a phone."""
    return next((words for sign, words in _RETAKES.items() if sign in reason), None) or cause_and_remedy(reason)


def cause_and_remedy(reason: str) -> tuple[str, str]:
    cause, _, remedy = reason.partition("; ")
    return sentence(cause), remedy and sentence(remedy)
