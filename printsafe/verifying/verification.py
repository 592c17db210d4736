"""The result of verifying one seal, as users get it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from printsafe.errors import InputError, UnreadableError
from printsafe.records.baseline import Baseline
from printsafe.verifying.finding import Finding
from printsafe.verifying.seal.copy_check import check_copy, not_assessed
from printsafe.wording.caveats import Caveat
from printsafe.wording.codes import Code, CopyResult, PageResult, Verdict
from printsafe.wording.reason import Reason, code_of

REFUSALS = ("altered", "mismatch", "unknown", "revoked", "expired", "copy")
BESIDE_A_SEAL = ("blank-page", "extra-page", "page-of-unknown")  # the codes of a bare page that came with a sealed one


@dataclass(frozen=True)
class Area:
    """A rectangle of the share, in cells from its top left."""

    x: int
    y: int
    width: int
    height: int


@dataclass(frozen=True)
class WornArea(Area):
    """A place that was set aside as wear. `kind` is `ink`, `line`, `hole`, `scuff`, `smudge` or `specks`."""

    kind: str


@dataclass(frozen=True)
class PageArea:
    """A rectangle of the issued page or card, in millimetres from its top left."""

    x: float
    y: float
    width: float
    height: float


@dataclass(frozen=True)
class PageMark(PageArea):
    """A place on the page that is not a sure change.

    `kind` is `ink`, `wear`, `ink-on-print`, `print-added`, `unsure` or `not-compared`.
    """

    kind: str


@dataclass(frozen=True)
class Verification:
    """The verdict on one seal, or on a page or file that has none. Rates run from 0 to 1; None is not measured.

    `seal` counts the seals on the page from 1. `changed` lists the places of an `altered` seal, and `worn` those
    that were set aside. `fields` are those that were issued, and `expires` is an ISO date. `page_changes` has
    the places where the page's print was changed or, if there are none, where it was marked. `issuer`,
    `key_fingerprint` and `list_date` are set when a trusted key signed the seal; the last is the day of its issuer's
    list of revoked seals. `code`, `page_code` and `copy_code` are stable names for the three reasons.

    `caveats` name what a `match` leaves for a person to look at; a seal's result has those of its whole document.
    This is page `document_page` of the `document_pages` that were issued, and a seal's result lists the
    `missing_pages`. A page with no seal has the `id` and `fields` of the document that it belongs to.
    """

    file: str
    page: int
    seal: int | None
    id: str | None
    share: int | None
    verdict: Verdict
    reason: str
    cdr: float | None
    cb_cdr: float | None
    cell_error_rate: float | None
    chance_error_rate: float | None
    estimated_error_rate: float | None
    copy_check: CopyResult
    copy_reason: str
    copy_score: float | None
    copy_threshold: float | None
    changed: tuple[Area, ...] = ()
    fields: dict[str, str] = field(default_factory=dict)
    worn: tuple[WornArea, ...] = ()
    expires: str | None = None
    page_check: PageResult = "not-assessed"
    page_reason: str = ""
    page_changes: tuple[PageArea, ...] = ()
    issuer: str | None = None
    key_fingerprint: str | None = None
    list_date: str | None = None
    code: Code | None = None
    page_code: Code | None = None
    copy_code: Code | None = None
    caveats: tuple[Caveat, ...] = ()
    document_page: int | None = None
    document_pages: int | None = None
    missing_pages: tuple[int, ...] = ()
    page_marks: tuple[PageMark, ...] = ()


def conclude(finding: Finding, baseline: Baseline | None) -> Verification:
    """Add the copy check to a finding, and drop its pictures. Its caveats wait for the rest of its document."""
    judgement, seal, issued = finding.judgement, finding.seal, finding.issued
    (id, share), page, document = finding.identity, finding.page_check, finding.document
    page_result, page_reason = (page.result, page.reason) if page else ("not-assessed", finding.unchecked)
    copy = not_assessed(Reason("copy-check-needs-match"))
    if finding.is_as_issued and judgement.verdict == "match":
        page_result, page_reason, copy = "same", Reason("page-same"), not_assessed(Reason("paper-not-examined"))
    if judgement.verdict == "match" and seal and issued and finding.pixels is not None:
        copy = check_copy(finding.pixels, seal, issued, baseline)
    if copy.result == "copy":
        judgement = replace(judgement, verdict="copy", reason=Reason("copied", patch=copy.reason))
    record, signature = finding.record, finding.signature
    expires = record.expires if record else None
    if judgement.verdict == "match" and expires and expires < date.today():
        judgement = replace(judgement, verdict="expired", reason=Reason("expired", day=expires))
    return Verification(
        file=finding.file,
        page=finding.page,
        seal=finding.number,
        id=id,
        share=share,
        verdict=judgement.verdict,
        reason=judgement.reason,
        cdr=judgement.cdr,
        cb_cdr=judgement.cb_cdr,
        cell_error_rate=judgement.cell_error_rate,
        chance_error_rate=judgement.chance_error_rate,
        estimated_error_rate=seal.quality.estimated_error_rate if seal and seal.quality else None,
        copy_check=copy.result,
        copy_reason=copy.reason,
        copy_score=copy.score,
        copy_threshold=copy.threshold,
        changed=tuple(Area(*box) for box in judgement.changed),
        fields=dict(record.fields) if record else {},
        worn=tuple(WornArea(*one.box, one.kind) for one in judgement.worn),
        expires=expires.isoformat() if expires else None,
        page_check=page_result,
        page_reason=page_reason,
        page_changes=tuple(PageArea(*place) for place in page.changes or [one.place for one in page.marks])
        if page
        else (),
        issuer=signature.issuer if signature else None,
        key_fingerprint=signature.fingerprint if signature else None,
        list_date=signature.published.isoformat() if signature and signature.published else None,
        code=code_of(judgement.reason),
        page_code=code_of(page_reason),
        copy_code=copy.reason.code,
        document_page=document.page if document else None,
        document_pages=document.pages if document else None,
        page_marks=tuple(PageMark(*place, kind) for place, kind in page.marks) if page else (),
    )


def in_plain_text(result: Verification) -> Verification:
    """The result with each reason as an ordinary string, which any library can store."""
    reasons: dict[str, Any] = {name: str(value) for name, value in vars(result).items() if isinstance(value, Reason)}
    return replace(result, **reasons)


def exit_status(results: Iterable[Verification], *, every_page: bool = False, no_caveats: bool = False) -> int:
    """The status that `printsafe verify` gives for these results: 0 only if there is a seal and every one matched.

    A page with no seal passes if it came with a sealed one, or with `every_page` only if it is part of a document.
    With `no_caveats`, a match that has any does not pass.
    """
    results = list(results)
    verdicts = {result.verdict for result in results}
    if verdicts.intersection(REFUSALS):
        return 1
    if "error" in verdicts:
        return InputError.exit_code
    sealed = {result.file for result in results if result.seal}

    def passes(result: Verification) -> bool:
        if result.verdict == "match":
            return not (no_caveats and result.caveats)
        return not (every_page or result.seal) and (result.file in sealed or result.code in BESIDE_A_SEAL)

    return 0 if results and all(map(passes, results)) else UnreadableError.exit_code
