"""Tell an original from a reprint by its copy patch. docs/copy-check.md states the rule."""

from dataclasses import dataclass

import numpy as np

from printsafe.reader.patch_score import PatchScore, score_patch
from printsafe.reader.seals import Seal
from printsafe.records.baseline import Baseline, strength
from printsafe.records.issued import Issued
from printsafe.wording.codes import CopyResult
from printsafe.wording.reason import Reason

# An original's strength falls about as noise to the power 0.1, and as blur to the power 1.2, or up to 2.4 where the
# frame's line is too thin to show all the blur. More leaves blurred copies unassessed; less accuses originals.
_BLUR_POWER = 2.4
_NOISE_POWER = 0.16
_QUIET = 0.004  # noise that is too little to matter
# As ratios to the enrolled scans.
_BLUR_RANGE = (0.75, 1.6)
_RESOLUTION_RANGE = (0.8, 1.25)
_MOST_NOISE = 4.0
_LEAST_EARNED = 0.7  # of a version 1 score; on a small patch, even a wrong pattern gets the rest


@dataclass(frozen=True)
class CopyCheck:
    result: CopyResult
    reason: Reason
    score: float | None = None
    threshold: float | None = None


def not_assessed(reason: Reason) -> CopyCheck:
    return CopyCheck("not-assessed", reason)


def measure_patch(pixels: np.ndarray, seal: Seal, issued: Issued) -> PatchScore | None:
    """The patch of a seal that matched, or None if it has none."""
    if issued.patch is None or issued.patch_style is None or not (seal.reading and seal.header):
        return None
    if seal.header.share != 1:
        return None
    element_dots = issued.patch_style.element_dots
    return score_patch(pixels, seal.reading.grid, issued.layout, issued.cell_dots, issued.patch, element_dots)


def check_copy(pixels: np.ndarray, seal: Seal, issued: Issued, baseline: Baseline | None) -> CopyCheck:
    """The copy check of a seal that matched."""
    if issued.patch is None and issued.layout.patch_box:
        return not_assessed(Reason("patch-is-secret"))
    if baseline is None:
        return not_assessed(Reason("no-patch" if issued.patch is None else "no-baseline"))
    measured = measure_patch(pixels, seal, issued)
    if measured is None:
        return not_assessed(Reason("no-patch"))
    if (issued.printer_dpi, issued.patch_style) != (baseline.printer_dpi, baseline.patch):
        return not_assessed(Reason("another-patch", dpi=baseline.printer_dpi))
    return assess(measured, baseline)


def assess(measured: PatchScore, baseline: Baseline) -> CopyCheck:
    """A worse scan than those enrolled lowers the score that accuses, but never the score that clears."""
    score = baseline.comparable_score(measured)
    blur = measured.blur / baseline.blur
    noise = (measured.noise + _QUIET) / (baseline.noise + _QUIET)
    clears = strength(baseline.threshold) * max(1, 1 / blur)
    accuses = strength(baseline.threshold) * max(1, blur) ** -_BLUR_POWER * max(1, noise) ** -_NOISE_POWER

    def found(result: CopyResult, reason: Reason) -> CopyCheck:
        return CopyCheck(result, reason, score, float(np.tanh(clears)))

    if not _RESOLUTION_RANGE[0] < measured.pixels_per_dot / baseline.pixels_per_dot < _RESOLUTION_RANGE[1]:
        now, then = (one.pixels_per_dot * baseline.printer_dpi for one in (measured, baseline))
        return found("not-assessed", Reason("another-resolution", now=now, then=then))
    if blur < _BLUR_RANGE[0]:
        return found("not-assessed", Reason("sharper-than-enrolled"))
    if blur < _BLUR_RANGE[1] and noise < _MOST_NOISE:
        if strength(score) >= clears:
            if measured.score < _LEAST_EARNED * score:
                return found("not-assessed", Reason("baseline-too-old"))
            return found("original", Reason("original"))
        if strength(score) < accuses:
            return found("copy", Reason("patch-lost-detail"))
    if blur < 1 and noise < 1.5:
        return found("not-assessed", Reason("near-threshold"))
    is_blurrier = blur**_BLUR_POWER > noise**_NOISE_POWER
    return found("not-assessed", Reason("blurrier-than-enrolled" if is_blurrier else "noisier-than-enrolled"))
