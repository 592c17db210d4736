"""What ink spread does to a halftone's tones, and how to undo it beforehand."""

from functools import lru_cache

import numpy as np
from PIL import Image

from printsafe.channel.ink import spread_ink
from printsafe.channel.profile import Profile

_LEVELS = np.linspace(0, 255, 52)
_PATCH, _SETTLING = 96, 16  # cells; error diffusion takes some rows to reach its steady texture


@lru_cache(maxsize=16)
def _tones(reach_cells: float) -> np.ndarray:
    tones = []
    for level in _LEVELS:
        inked = ~np.asarray(Image.new("L", (_PATCH, _PATCH), round(level)).convert("1"))
        steady = np.s_[_SETTLING:, _SETTLING:-_SETTLING]
        tones.append(level - 255 * (spread_ink(inked, reach_cells)[steady].mean() - inked[steady].mean()))
    # A perfectly flat patch locks into a checkerboard at mid grey; a photo does not, so even out that kink.
    tones[2:-2] = np.convolve(tones, np.ones(5) / 5, "valid")
    return np.maximum.accumulate(np.clip(tones, 0, 255))


def printed_tones(profile: Profile, cell_mm: float) -> np.ndarray:
    """For each grey level, the tone that its halftone prints: the share of paper left bare, from 0 to 255."""
    return np.interp(np.arange(256), _LEVELS, _tones(profile.printer.spread_um / 2000 / cell_mm))


def compensate(cover: np.ndarray, profile: Profile, cell_mm: float) -> np.ndarray:
    """The uint8 cover whose halftone, in cells `cell_mm` wide, prints with the tones of `cover`."""
    levels = np.arange(256)
    rising = printed_tones(profile, cell_mm) + levels * 1e-6
    return np.rint(np.interp(levels, rising, levels)).astype(np.uint8)[cover]
