"""The seal.

These say how the seal compares with the one that was issued, or why the paper is too worn to tell.
"""

from typing import Literal

from printsafe.wording.words import N_, Words

Code = Literal[
    "as-issued",
    "as-issued-with-wear",
    "picture-changed",
    "ink-on-seal",
    "another-picture",
    "another-seal",
    "another-size",
    "verifiers-share",
    "not-in-register",
    "revoked",
    "dark-mark",
    "picture-veiled",
    "covered",
    "worn-away",
    "ragged-print",
]

WORDS: dict[Code, Words] = {
    "as-issued": Words(N_("the seal is the one that was issued")),
    "as-issued-with-wear": Words(
        N_("the seal is the one that was issued, with wear in {count} places"),
        one=N_("the seal is the one that was issued, with wear in 1 place"),
    ),
    "picture-changed": Words(
        N_("the picture in the seal was changed in {count} places"),
        one=N_("the picture in the seal was changed in 1 place"),
        forms={
            "widely": N_("the picture in the seal was changed, too widely to outline exactly"),
            "somewhere": N_("the picture in the seal was changed"),
        },
    ),
    "ink-on-seal": Words(
        N_("ink was added to the seal in {count} places"), one=N_("ink was added to the seal in 1 place")
    ),
    "another-picture": Words(
        N_("the picture in the seal is not the one that was issued"),
        forms={"signed": N_("the picture in the seal is not the one that was signed")},
    ),
    "another-seal": Words(N_("this is another seal than the job's, which is {id}")),
    "another-size": Words(N_("the frame has this seal's id, but not the size that was issued")),
    "verifiers-share": Words(N_("this is the verifier's share, which is never issued on a document")),
    "not-in-register": Words(N_("the register has no such seal"), N_("check that your copy of it is up to date")),
    "revoked": Words(
        N_("the issuer has withdrawn this document"),
        forms={"register": "{detail}", "list": N_("revoked by its issuer, in the list of {day}")},
    ),
    "dark-mark": Words(N_("a dark mark may be added ink"), N_("flatten the page, and scan it on clean glass")),
    "picture-veiled": Words(
        N_("something lies over the picture in the seal, and may show another face"),
        N_("try again in even light; if this stays, do not rely on this copy, and ask the issuer"),
    ),
    "covered": Words(
        N_("ink or dirt covers too much of the seal"), N_("do not rely on this copy, and ask the issuer for another")
    ),
    "worn-away": Words(
        N_("too much of the seal is faded, rubbed away or covered in white"),
        N_("do not rely on this copy, and ask the issuer for another"),
    ),
    "ragged-print": Words(
        N_("the print is ragged, as when a printer rescales the page"), N_("ask the issuer to print it at actual size")
    ),
}
