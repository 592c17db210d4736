"""The result of verifying one seal, as users get it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, cast

from printsafe.errors import InputError, UnreadableError
from printsafe.records.baseline import Baseline
from printsafe.verifying.inspection import Finding
from printsafe.verifying.seal.copy_check import check_copy, not_assessed
from printsafe.wording.codes import Code, CopyResult, PageResult, Verdict
from printsafe.wording.reason import Reason, code_of

REFUSALS = ("altered", "mismatch", "unknown", "revoked", "expired", "copy")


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
class Verification:
    """The verdict on one seal, or on a page or file that has none. Rates run from 0 to 1; None is not measured.

    `seal` counts the seals on the page from 1. `changed` lists the places of an `altered` seal, and `worn` those
    that were set aside. `fields` are those that were issued, and `expires` is an ISO date. `page_changes` has
    the places where the page's print was changed or, if there are none, where it was marked. `issuer`,
    `key_fingerprint` and `list_date` are set when a trusted key signed the seal; the last is the day of its issuer's
    list of revoked seals. `code`, `page_code` and `copy_code` are stable names for the three reasons.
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


def conclude(finding: Finding, baseline: Baseline | None) -> Verification:
    """Add the copy check to a finding, and drop its pictures."""
    return in_plain_text(conclude_with_reasons(finding, baseline))


def conclude_with_reasons(finding: Finding, baseline: Baseline | None) -> Verification:
    """As `conclude`, but each reason is still a `Reason`, which can be translated."""
    judgement, seal, issued = finding.judgement, finding.seal, finding.issued
    header, page = seal and seal.header, finding.page_check
    copy = not_assessed(Reason("copy-check-needs-match"))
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
        id=header.id if header else None,
        share=header.share if header else None,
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
        page_check=cast(PageResult, page.result) if page else "not-assessed",
        page_reason=_page_reason(finding),
        page_changes=tuple(PageArea(*place) for place in page.changes or [one.place for one in page.marks])
        if page
        else (),
        issuer=signature.issuer if signature else None,
        key_fingerprint=signature.fingerprint if signature else None,
        list_date=signature.published.isoformat() if signature and signature.published else None,
        code=code_of(judgement.reason),
        page_code=code_of(page.reason if page else finding.unchecked),
        copy_code=copy.reason.code,
    )


def in_plain_text(result: Verification) -> Verification:
    """The result with each reason as an ordinary string, which any library can store."""
    reasons: dict[str, Any] = {name: str(value) for name, value in vars(result).items() if isinstance(value, Reason)}
    return replace(result, **reasons)


def _page_reason(finding: Finding) -> str:
    if (check := finding.page_check) is None:
        return finding.unchecked
    if check.record and check.record.pages > 1 and check.result in ("same", "marked"):
        return (
            f"{check.reason}; this is page {check.record.page} of {check.record.pages}, and the others are not covered"
        )
    return check.reason


def exit_status(results: Iterable[Verification], *, every_page: bool = False) -> int:
    """The status that `printsafe verify` gives for these results: 0 only if there is a seal and every one matched.

    With `every_page`, a page with no seal fails even if another page of its file has one.
    """
    results = list(results)
    verdicts = {result.verdict for result in results}
    if verdicts.intersection(REFUSALS):
        return 1
    if "error" in verdicts:
        return InputError.exit_code
    sealed = {result.file for result in results if result.seal and not every_page}
    unread = (result.verdict != "match" and (result.seal or result.file not in sealed) for result in results)
    return UnreadableError.exit_code if not results or any(unread) else 0
