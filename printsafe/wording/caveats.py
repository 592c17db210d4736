"""What a match leaves for a person to look at."""

from typing import Literal, NamedTuple

from printsafe.wording.words import N_

Caveat = Literal[
    "page-missing",
    "page-not-compared",
    "other-content",
    "print-added",
    "ink-on-print",
    "picture-marked",
    "revocation-unknown",
    "copy-not-checked",
]


class Wording(NamedTuple):
    """`brief` goes in a list of documents, in English. `cause` and `step`, the thing to do, are whole sentences."""

    brief: str
    cause: str
    step: str


CAVEATS: dict[Caveat, Wording] = {
    "page-missing": Wording(
        "a page is missing", N_("A page of the document was not shown."), N_("Ask for the whole document.")
    ),
    "page-not-compared": Wording(
        "text not checked",
        N_("Some or all of the text could not be compared with what was issued."),
        N_("Do not rely on that text until a better picture or the issuer confirms it."),
    ),
    "other-content": Wording(
        "other content not checked",
        N_("There is a page or other print here that belongs to no checked document."),
        N_("Rely only on the part that was checked."),
    ),
    "print-added": Wording(
        "print was added",
        N_("Text or a picture was added after the document was issued."),
        N_("Look at what was added. The issuer does not vouch for it."),
    ),
    "ink-on-print": Wording(
        "ink on the text",
        N_("A pen or a stamp touches the issued text."),
        N_("Make sure that it does not change a word or a figure."),
    ),
    "picture-marked": Wording(
        "the seal's picture is marked",
        N_("Something lies on the seal's picture, so it may show another face."),
        N_("Compare the picture as issued with the holder."),
    ),
    "revocation-unknown": Wording(
        "may have been revoked",
        N_("There is no current list of revoked documents from the issuer."),
        N_("Get the issuer's latest list, or ask the issuer."),
    ),
    "copy-not-checked": Wording(
        "may be a copy",
        N_("The check that tells an original from a copy could not be made."),
        N_("Scan the paper again, as the originals were scanned."),
    ),
}

MISSING_PAGE = N_("Page {pages} of {total} was not shown.")
MISSING_PAGES = N_("Pages {pages} of {total} were not shown.")
