"""Why a picture could not be judged, from the picture alone."""

from printsafe.reader.diagnosis import advice
from printsafe.reader.seals import Seal
from printsafe.reader.smoothing import blur
from printsafe.verifying.seal.causes import GLARE_LEVEL, is_shadowed
from printsafe.verifying.seal.veils import find_veil
from printsafe.wording.reason import Reason

_GLARE_AREA = 0.01  # the share of the picture that must be brighter than its paper


def capture_cause(seal: Seal) -> Reason:
    """Stands in for `likeliest_cause`, whose choice depends on which cells are wrong."""
    assert seal.header and seal.quality and seal.reading
    reading = seal.reading
    if not seal.quality.is_fine_enough:
        return advice(seal.quality, seal.header.cell_mm)
    if seal.is_two_tone:
        return Reason("filtered")
    if (seal.share(blur(reading.levels, 2) / reading.white) > GLARE_LEVEL).mean() > _GLARE_AREA:
        return Reason("glare")
    if find_veil(seal, seal.header.cell_mm).is_picture:
        return Reason("picture-veiled")
    return Reason("shadow" if is_shadowed(reading) else "unclear")
