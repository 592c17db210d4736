"""The copy check.

These appear as `copy_code`, and say whether the paper is an original, or why that could not be told.
"""

from typing import Literal

from printsafe.wording.words import N_, Words

Code = Literal[
    "original",
    "patch-lost-detail",
    "copy-check-needs-match",
    "no-patch",
    "no-baseline",
    "patch-is-secret",
    "another-patch",
    "baseline-too-old",
    "another-resolution",
    "sharper-than-enrolled",
    "blurrier-than-enrolled",
    "noisier-than-enrolled",
    "near-threshold",
]

WORDS: dict[Code, Words] = {
    "original": Words(N_("the copy patch has the detail of an original")),
    "patch-lost-detail": Words(N_("the copy patch has lost more detail than the scan's sharpness explains")),
    "copy-check-needs-match": Words(N_("only a seal that matches is checked")),
    "no-patch": Words(N_("the seal has no copy patch")),
    "no-baseline": Words(N_("no baseline was given")),
    "patch-is-secret": Words(N_("only the issuer can check the seal's copy patch")),
    "another-patch": Words(N_("the baseline is for another kind of patch, from a {dpi} dpi printer")),
    "baseline-too-old": Words(N_("the copy patch is too small for a baseline of version 1"), N_("enrol again")),
    "another-resolution": Words(N_("scanned at about {now:.0f} dpi, but enrolled at {then:.0f}")),
    "sharper-than-enrolled": Words(N_("the scan is sharper than those enrolled")),
    "blurrier-than-enrolled": Words(N_("the scan is blurrier than those enrolled")),
    "noisier-than-enrolled": Words(N_("the scan is noisier than those enrolled")),
    "near-threshold": Words(N_("the score is too near the threshold to tell")),
}
