"""What a stranger is told of a finding. Nothing passes unless it is named here; docs/phone.md gives the reasons."""

from dataclasses import MISSING, astuple, dataclass, field, fields, replace
from typing import Any, Literal

import msgspec

from printsafe.report import evidence
from printsafe.report.evidence import Picture
from printsafe.verifying.finding import Finding
from printsafe.verifying.verification import BESIDE_A_SEAL, PageArea, Verification, conclude, in_plain_text
from printsafe.web.retakes import capture_cause
from printsafe.wording import notes
from printsafe.wording.reason import Reason

TO_ANYONE = ("page", "seal", "id", "share", "verdict", "reason", "code")
TO_A_HOLDER = (
    *TO_ANYONE, "fields", "issuer", "key_fingerprint", "list_date", "expires", "changed", "worn", "page_check",
    "page_reason", "page_changes", "copy_check", "copy_reason", "page_code", "copy_code", "caveats",
    "document_page", "document_pages", "missing_pages", "page_marks",
)  # fmt: skip
# The usual reasons count the places that differ, or quote the office's note on a revocation.
_REASONS = {
    "altered": Reason("picture-changed", "somewhere"),
    "mismatch": Reason("not-as-issued"),
    "unknown": Reason("not-known"),
    "revoked": Reason("revoked"),
}
_MOST_PLACES = 12  # on a blank page, all of them would trace the issued text


@dataclass(frozen=True)
class Answer:
    """`result` holds no more than may be told. `probed` is the private record that a refusal says something about."""

    result: Verification
    is_seal_genuine: bool = False
    probed: Literal["seal", "page"] | None = None
    headings: dict[str, str] = field(default_factory=dict)
    pictures: tuple[Picture, ...] = ()
    upload: Picture | None = None
    photo: Picture | None = None

    def completed(self, whole: Verification) -> "Answer":
        """With what the rest of the upload has added to its result. A seal that does not match gains nothing."""
        if self.is_seal_genuine and whole.verdict != "revoked":
            return replace(self, result=_for_holder(whole))
        if self.is_seal_genuine:
            return Answer(_because(_REASONS["revoked"], _only(TO_ANYONE, whole)))
        if whole.code in BESIDE_A_SEAL and isinstance(whole.reason, Reason):
            return replace(self, result=_because(whole.reason, self.result))
        return self

    def as_json(self) -> dict[str, Any]:
        names = TO_A_HOLDER if self.is_seal_genuine else TO_ANYONE
        result = in_plain_text(self.result)
        return {name: msgspec.to_builtins(getattr(result, name)) for name in names}

    def vaguer(self) -> "Answer":
        """The answer once a seal has used up its tries. It is never a pass, and accuses nothing new."""
        if self.probed == "seal":
            return Answer(_because(Reason("not-confirmed"), replace(self.result, verdict="unreadable")))
        differs = Reason("page-differs")
        result = replace(self.result, page_reason=differs, page_code=differs.code, page_changes=(), page_marks=())
        result = _because(Reason("page-changed", page=differs), result)
        return replace(self, result=result, pictures=())


def disclose(finding: Finding, *, with_pictures: bool) -> Answer:
    """The answer on a finding that `guarded_judge` judged."""
    result = conclude(finding, None)
    if finding.judgement.verdict == "match" or result.page_check == "changed":
        answer = Answer(
            _for_holder(result),
            is_seal_genuine=True,
            probed="page" if result.page_check == "changed" else None,
            headings=dict(finding.record.headings) if finding.record else {},
        )
        if not with_pictures:
            return answer
        return replace(
            answer,
            pictures=_own_pictures(finding),
            upload=evidence.outlined_upload(finding),
            photo=evidence.issued_photo(finding),
        )
    reason = _REASONS.get(result.verdict, finding.judgement.reason)
    if result.verdict == "error":
        reason = Reason(reason.code, detail=reason.removeprefix(f"{finding.file}: "))
    is_probe = bool(finding.issued and not finding.signature and result.verdict != "revoked")
    if is_probe and finding.seal and result.verdict == "unreadable":
        reason = capture_cause(finding.seal)
    return Answer(_because(reason, _only(TO_ANYONE, result)), probed="seal" if is_probe else None)


def _for_holder(result: Verification) -> Verification:
    """Where the issued text could not be compared is where the issued text is, so those places are left out."""
    marks = tuple(mark for mark in result.page_marks if mark.kind != "not-compared")
    places = result.page_changes if result.page_check == "changed" else [PageArea(*astuple(one)[:4]) for one in marks]
    if result.page_check == "not-assessed":
        places, marks = (), tuple(mark for mark in marks if mark.kind == "print-added")
    paper = Reason("paper-not-examined")
    return replace(
        _only(TO_A_HOLDER, result), page_changes=tuple(places[:_MOST_PLACES]), page_marks=marks[:_MOST_PLACES],
        copy_reason=paper, copy_code=paper.code,
    )  # fmt: skip


def _because(reason: Reason, result: Verification) -> Verification:
    """The code goes with the reason, or it would tell what the reason holds back."""
    return replace(result, reason=reason, code=reason.code)


def _only(names: tuple[str, ...], result: Verification) -> Verification:
    required = (one.name for one in fields(result) if one.default is MISSING and one.default_factory is MISSING)
    blank: dict[str, Any] = dict.fromkeys(required)
    return Verification(**blank | {name: getattr(result, name) for name in names})


def _own_pictures(finding: Finding) -> tuple[Picture, ...]:
    """Parts of the upload itself. The issued page may say more than its fields, so no part of it is ever shown."""
    pictures = [found for _, found in evidence.page_differences(finding)]
    if finding.page_check and finding.page_check.result == "not-assessed":
        pictures = [picture for picture in pictures if picture.caption == notes.PRINT_ADDED]
    del pictures[_MOST_PLACES:]
    if finding.judgement.worn and (seal := evidence.seal_as_found(finding)):
        pictures.append(Picture(notes.SEAL_WEAR, seal.address))
    return tuple(pictures)
