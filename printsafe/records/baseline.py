"""The baseline: what the copy patch of an original looks like with one printer and scanner."""

from collections.abc import Sequence
from typing import Annotated

import msgspec
import numpy as np

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath, write_text
from printsafe.files.versioned import load_record
from printsafe.frame.patch import PatchStyle
from printsafe.reader.patch_score import PatchScore

VERSION = 2
LEAST_SCANS = 5

_LEAST_SCORE = 0.15
# How far under the originals' mean the threshold lies, as a share of it. Five scans from one afternoon understate
# how a printer drifts, hence the least; past the most, copies would pass.
_MARGIN = (0.15, 0.35)
_DEVIATIONS = 3.5
_RESOLUTION_SPREAD = 1.3

_Score = Annotated[float, msgspec.Meta(gt=0, lt=1)]
_Measure = Annotated[float, msgspec.Meta(ge=1e-4, le=1e4)]


class Baseline(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The means of the enrolled scans' measures, and the least score of an original."""

    version: int
    scans: Annotated[int, msgspec.Meta(ge=1)]
    printer_dpi: Annotated[int, msgspec.Meta(ge=1, le=100_000)]
    score: _Score
    threshold: _Score
    blur: _Measure
    noise: _Measure
    pixels_per_dot: _Measure
    patch: PatchStyle

    def comparable_score(self, measured: PatchScore) -> float:
        """A patch's score, taken in the way that this baseline's own were."""
        return measured.fitted_score if self.version == 1 else measured.score


def strength(score: float) -> float:
    """Fisher's transform of a correlation. Blur scales it by about the same factor whatever the score."""
    return float(np.arctanh(np.clip(score, 0, 0.9999)))


def learn_baseline(scores: Sequence[PatchScore], printer_dpi: int, style: PatchStyle) -> Baseline:
    """The baseline of these originals. Raises InputError if they cannot give a useful one."""
    resolutions = [score.pixels_per_dot * printer_dpi for score in scores]
    if max(resolutions) > _RESOLUTION_SPREAD * min(resolutions):
        raise InputError(
            f"the scans run from {min(resolutions):.0f} to {max(resolutions):.0f} dpi; enrol one resolution at a time"
        )
    strengths = [strength(score.score) for score in scores]
    mean = float(np.mean(strengths))
    if mean < _LEAST_SCORE:
        raise InputError(
            f"the copy patch barely shows in these scans (score {mean:.2f}); "
            "print at 100% with toner saving off, and scan at 1200 dpi"
        )
    margin = max(_MARGIN[0], _DEVIATIONS * float(np.std(strengths, ddof=1)) / mean)
    if margin > _MARGIN[1]:
        raise InputError(
            f"the scans differ too much (scores from {np.tanh(min(strengths)):.2f} to {np.tanh(max(strengths)):.2f}); "
            "use only originals, from one printer and one scanner"
        )

    def average(name: str) -> float:
        return max(1e-4, round(float(np.mean([getattr(score, name) for score in scores])), 4))

    threshold = round(float(np.tanh(mean * (1 - margin))), 4)
    score = round(float(np.tanh(mean)), 4)
    measures = average("blur"), average("noise"), average("pixels_per_dot")
    return Baseline(VERSION, len(scores), printer_dpi, score, threshold, *measures, style)


def load_baseline(path: StrPath) -> Baseline:
    return load_record(path, Baseline, kind="baseline", version=VERSION)


def save_baseline(path: StrPath, baseline: Baseline) -> None:
    write_text(path, f"# A printsafe copy-check baseline.\n{msgspec.toml.encode(baseline).decode()}")
