"""The checking server.

The server tells a stranger less than `printsafe verify` does, so it has some vaguer codes of its own.
"""

from typing import Literal

from printsafe.wording.words import N_, Words

Code = Literal["not-as-issued", "not-known", "not-confirmed", "unclear", "page-differs", "paper-not-examined"]

WORDS: dict[Code, Words] = {
    "not-as-issued": Words(N_("the seal is not the one that was issued")),
    "not-known": Words(N_("this service does not know the seal")),
    "not-confirmed": Words(
        N_("the seal is not confirmed, and has failed too many checks today to say why"), N_("ask the issuer")
    ),
    "unclear": Words(
        N_("the seal is bent, worn or unclear"),
        N_("press the page flat and take it again, or ask the issuer for another"),
    ),
    "page-differs": Words(N_("the print differs from what was issued")),
    "paper-not-examined": Words(N_("the paper was not examined")),
}
