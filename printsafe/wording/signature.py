"""The seal's signature.

These appear only when the seal is checked with its issuer's public key, under `--trust`. The last three go with
the caveat `revocation-unknown`.
"""

from typing import Literal

from printsafe.wording.words import N_, Words

Code = Literal[
    "not-signed",
    "untrusted-key",
    "false-signature",
    "signature-unreadable",
    "signature-too-new",
    "too-worn-for-signature",
    "no-list",
    "list-run-out",
    "list-in-future",
]

WORDS: dict[Code, Words] = {
    "not-signed": Words(N_("the seal is not signed, so only its issuer can check it")),
    "untrusted-key": Words(
        N_("the seal is signed with a key that you do not trust"), N_("get the issuer's key from the issuer")
    ),
    "false-signature": Words(N_("the seal's signature is false: its frame or its signed details were changed")),
    "signature-unreadable": Words(
        N_("the signature in the seal's frame cannot be read"), N_("press the page flat, and scan it again")
    ),
    "signature-too-new": Words(
        N_("the seal's signed details are of a kind that this printsafe does not read"), N_("upgrade printsafe")
    ),
    "too-worn-for-signature": Words(
        N_("the picture is too worn or changed to check by its signature"),
        N_("press the page flat and scan it again, or ask the issuer to check it"),
    ),
    "no-list": Words(N_("it may have been revoked: only the issuer's published list can tell")),
    "list-run-out": Words(N_("it may have been revoked: the issuer's list ran out on {day}"), N_("fetch a new one")),
    "list-in-future": Words(
        N_("it may have been revoked: the issuer's list is dated {day}, which is in the future"),
        N_("check this computer's date, or fetch the list again"),
    ),
}
