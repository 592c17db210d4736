"""The document.

The seal is genuine, but something else decides the verdict. The last three say why a page was not compared.
"""

from typing import Literal

from printsafe.wording.words import N_, Words

Code = Literal["page-changed", "copied", "expired", "page-needs-match", "page-not-asked-for", "page-not-recorded"]

WORDS: dict[Code, Words] = {
    "page-changed": Words(N_("the seal is genuine, but {page}")),
    "copied": Words(N_("the picture is right, but {patch}")),
    "expired": Words(N_("it is genuine, but its last day was {day}")),
    "page-needs-match": Words(N_("only the page of a seal that matches is compared")),
    "page-not-asked-for": Words(N_("only the seal was asked for")),
    "page-not-recorded": Words(N_("there is no record of how the page looked")),
}
