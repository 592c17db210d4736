"""Judge a seal with only its issuer's public key. docs/frame.md specifies what is signed."""

from functools import partial

import numpy as np

from printsafe.files.images import Colour, no_colour
from printsafe.frame.header import Header, header_bytes
from printsafe.reader.seals import Seal
from printsafe.records.issued import Issued
from printsafe.records.published.host import Fetch
from printsafe.records.trust import Trust, TrustedKey
from printsafe.signing import cose
from printsafe.signing.claims import Claims, parse_claims, seal_context
from printsafe.verifying.seal.ruling import Judged, Signature
from printsafe.verifying.seal.verdict import Judgement, judge
from printsafe.verifying.signed.beyond_repair import judge_unrestored
from printsafe.verifying.signed.published_pages import published_documents
from printsafe.verifying.signed.restoring import Restorer
from printsafe.wording.codes import Code, Verdict
from printsafe.wording.reason import Reason

_NOMINAL_DPI = 600  # only the cell's size is signed, and a verdict needs no more


def judge_by_key(
    seal: Seal, trust: Trust, *, colour: Colour = no_colour, strict: bool = False, pages: Fetch | None = None
) -> Judged:
    """Restore the issued cells from the seal itself, and `judge` it against them as a register would.

    As with `judge`, a `match` has yet to be tested against `expires`. Share 2 never matches. `pages` fetches
    from the issuer's published pages, and is called only when a seal's documents are asked for.
    """

    def refused(verdict: Verdict, code: Code) -> Judged:
        return Judged(Judgement("unreadable", seal.problem) if seal.problem else Judgement(verdict, Reason(code)))

    header = seal.header
    if header is None or seal.reading is None or not header.layout.is_signed:
        return refused("unknown", "not-signed")
    if header.share == 2:
        return refused("mismatch", "verifiers-share")
    restorer = Restorer(seal)
    if (message := restorer.message()) is None:
        return refused("unreadable", "signature-unreadable")
    try:
        signed = cose.parse(message)
    except cose.MalformedError:
        return refused("unknown", "untrusted-key")
    named = [one for one in trust.keys if one.key.id == signed.key_id]
    signer = next((one for one in named if signed.is_signed_by(one.key, seal_context(header_bytes(header)))), None)
    if signer is None:
        return refused("mismatch", "false-signature") if named else refused("unknown", "untrusted-key")
    try:
        claims = parse_claims(signed.payload)
    except cose.MalformedError:
        return refused("unreadable", "signature-too-new")

    signature = Signature(
        signer.issuer, signer.key.fingerprint, signer.published, claims.issued, claims.expires, claims.fields,
        claims.headings, _revocation_unknown(signer),
    )  # fmt: skip
    if seal.problem:
        return Judged(Judgement("unreadable", seal.problem), signature=signature)
    revoked = _revoked(header, signer)
    if (share := restorer.share(claims)) is not None:
        issued = _restored(header, share, claims, message, revoked)
        keys = [one.key for one in trust.keys if one.issuer == signer.issuer]
        documents = partial(published_documents, pages, issued, keys) if pages else list
        return Judged(judge(seal, issued, colour=colour, strict=strict), issued, signature, documents)
    return Judged(Judgement("revoked", revoked) if revoked else judge_unrestored(restorer, claims), None, signature)


def _revocation_unknown(signer: TrustedKey) -> Reason | None:
    if signer.published is None:
        return Reason("no-list")
    if signer.is_list_early:
        return Reason("list-in-future", day=signer.published)
    return Reason("list-run-out", day=signer.expires) if signer.is_list_stale else None


def _revoked(header: Header, signer: TrustedKey) -> Reason | None:
    return Reason("revoked", "list", day=signer.published) if header.id in signer.revoked else None


def _restored(header: Header, share: np.ndarray, claims: Claims, message: bytes, revoked: str | None) -> Issued:
    return Issued(
        id=header.id,
        share1=share,
        share2=share[:0],
        mark=share[:0],
        decode="xnor",
        layout=header.layout,
        printer_dpi=_NOMINAL_DPI,
        cell_dots=round(header.cell_mm * _NOMINAL_DPI / 25.4, 2),
        fields=claims.fields,
        revoked=revoked,
        headings=claims.headings,
        expires=claims.expires,
        message=message,
    )
