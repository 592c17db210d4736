"""The page.

These appear as `page_code`, and say how the print round the seal compares with what was issued.
"""

from typing import Literal

from printsafe.wording.words import N_, Words

Code = Literal[
    "page-same",
    "page-marked",
    "print-changed",
    "another-page",
    "page-not-lined-up",
    "page-too-coarse",
    "page-cut-off",
    "text-blurred",
    "text-hidden",
    "other-fonts",
    "page-too-rough",
]

WORDS: dict[Code, Words] = {
    "page-same": Words(N_("the page is as it was issued")),
    "page-marked": Words(
        N_("no print was found changed, but there is handwriting, a stamp or wear in {count} places"),
        one=N_("no print was found changed, but there is handwriting, a stamp or wear in one place"),
    ),
    "print-changed": Words(
        N_("the print differs from what was issued in {count} places"),
        one=N_("the print differs from what was issued in one place"),
    ),
    "another-page": Words(N_("the print round the seal is not the page that it was issued on")),
    "page-not-lined-up": Words(N_("the seal could not be read, so the page could not be lined up")),
    "page-too-coarse": Words(N_("the picture is too coarse to compare the text"), N_("scan at 200 dpi or more")),
    "page-cut-off": Words(N_("only part of the page is in the picture"), N_("scan or photograph all of it")),
    "text-blurred": Words(N_("part of the text is blurred or faint"), N_("scan the page, or take a sharper photo")),
    "text-hidden": Words(
        N_("part of the text is hidden, missing or out of place"), N_("lay the whole page flat, and try again")
    ),
    "other-fonts": Words(
        N_("the page was printed in other fonts than those it was issued in"), N_("compare the text by eye")
    ),
    "page-too-rough": Words(
        N_("the page is too worn or the scan too rough to compare the text"), N_("scan it in grey or colour")
    ),
}
