"""Published pages.

These appear as `page_code` under `--pages`. The seal is genuine, but its text could not be compared.
"""

from typing import Literal

from printsafe.wording.words import N_, Words

Code = Literal[
    "pages-not-published",
    "pages-out-of-reach",
    "pages-damaged",
    "pages-of-another-seal",
    "pages-not-signed",
    "pages-too-new",
]

_FETCH_AGAIN = N_("fetch the pages again, or ask the issuer to confirm the text")

WORDS: dict[Code, Words] = {
    "pages-not-published": Words(N_("this seal's file is missing from the published pages"), _FETCH_AGAIN),
    "pages-out-of-reach": Words(
        N_("the host of the published pages could not be reached"),
        N_("check the address or folder, and try again"),
        forms={
            "slow": N_("the host of the published pages took too long to answer"),
            "status": N_("the host of the published pages answered with error {status}"),
            "moved": N_("the host of the published pages points to another address, which is not followed"),
            "certificate": N_("the host of the published pages has a certificate that is not trusted"),
            "folder": N_("the folder of the published pages cannot be read"),
        },
    ),
    "pages-damaged": Words(
        N_("this seal's published file is damaged"),
        _FETCH_AGAIN,
        forms={"large": N_("this seal's published file is too large to be genuine")},
    ),
    "pages-of-another-seal": Words(N_("the published file is meant for another seal"), _FETCH_AGAIN),
    "pages-not-signed": Words(
        N_("this seal's published file is not signed with a key that you trust for its issuer"),
        N_("get the issuer's newest list, or ask the issuer to confirm the text"),
    ),
    "pages-too-new": Words(
        N_("this seal's published file is of a kind that this printsafe does not read"), N_("upgrade printsafe")
    ),
}
