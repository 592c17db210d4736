"""The document.

These say what a page is, why something other than the seal decides a verdict, or why a page was not compared.
"""

from typing import Literal

from printsafe.wording.words import N_, Words

Code = Literal[
    "issued-file",
    "page-of-document",
    "page-changed",
    "other-page-changed",
    "copied",
    "expired",
    "blank-page",
    "extra-page",
    "page-of-unknown",
    "page-needs-match",
    "page-not-asked-for",
    "page-not-recorded",
    "pdf-added-to",
    "pdf-hides-text",
    "pdf-other-fonts",
    "pdf-shows-two-ways",
    "pdf-has-scripts",
]

WORDS: dict[Code, Words] = {
    "issued-file": Words(N_("this is the very file that was issued")),
    "page-of-document": Words(N_("this is page {page} of {pages} of a document whose seal is genuine")),
    "page-changed": Words(N_("the seal is genuine, but {page}")),
    "other-page-changed": Words(
        N_("the seal is genuine, but pages {pages} of the document were changed"),
        one=N_("the seal is genuine, but page {pages} of the document was changed"),
    ),
    "copied": Words(N_("the picture is right, but {patch}")),
    "expired": Words(N_("it is genuine, but its last day was {day}")),
    "blank-page": Words(N_("the page is blank")),
    "extra-page": Words(N_("the page has no seal, and belongs to none of the documents that were checked")),
    "page-of-unknown": Words(N_("the page has no seal, and there is no record to compare it with")),
    "page-needs-match": Words(N_("only the page of a seal that matches is compared")),
    "page-not-asked-for": Words(N_("only the seal was asked for")),
    "page-not-recorded": Words(N_("there is no record of how the page looked")),
    "pdf-added-to": Words(
        N_("the issued print is unchanged, but something was added to the PDF in {count} places"),
        one=N_("the issued print is unchanged, but something was added to the PDF in one place"),
    ),
    "pdf-hides-text": Words(
        N_("the PDF holds hidden text or pictures that were not issued"), N_("trust only what you can see on the page")
    ),
    "pdf-other-fonts": Words(
        N_("the PDF was saved in other fonts, so some letters differ in shape"), N_("look at the places that are named")
    ),
    "pdf-shows-two-ways": Words(
        N_("the PDF may look different when it is printed, or in another viewer"),
        N_("ask for the file that was issued"),
    ),
    "pdf-has-scripts": Words(
        N_("the PDF may hold a script or an attached file that was not issued"), N_("ask for the file that was issued")
    ),
}
