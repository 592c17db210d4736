"""What a stranger is told of a finding. Nothing passes unless it is named here; docs/phone.md gives the reasons."""

from dataclasses import MISSING, dataclass, field, fields, replace
from typing import Any, Literal

import msgspec

from printsafe.report import evidence
from printsafe.report.evidence import Picture
from printsafe.verifying.inspection import Finding
from printsafe.verifying.seal.verdict import problem_of
from printsafe.verifying.verification import Verification, conclude_with_reasons, in_plain_text
from printsafe.web.retakes import capture_cause
from printsafe.wording.reason import Reason

TO_ANYONE = ("page", "seal", "id", "share", "verdict", "reason", "code")
TO_A_HOLDER = (
    *TO_ANYONE, "fields", "issuer", "key_fingerprint", "list_date", "expires", "changed", "worn", "page_check",
    "page_reason", "page_changes", "copy_check", "copy_reason", "page_code", "copy_code",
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

    def as_json(self) -> dict[str, Any]:
        names = TO_A_HOLDER if self.is_seal_genuine else TO_ANYONE
        result = in_plain_text(self.result)
        return {name: msgspec.to_builtins(getattr(result, name)) for name in names}

    def vaguer(self) -> "Answer":
        """The answer once a seal has used up its tries. It is never a pass, and accuses nothing new."""
        if self.probed == "seal":
            return Answer(_because(Reason("not-confirmed"), replace(self.result, verdict="unreadable")))
        differs = Reason("page-differs")
        result = replace(self.result, page_reason=differs, page_code=differs.code, page_changes=())
        result = _because(Reason("page-changed", page=differs), result)
        return replace(self, result=result, pictures=())


def disclose(finding: Finding, *, with_pictures: bool) -> Answer:
    """The answer on a finding that `guarded_judge` judged."""
    result = conclude_with_reasons(finding, None)
    if finding.judgement.verdict == "match" or result.page_check == "changed":
        places = () if result.page_check == "not-assessed" else result.page_changes[:_MOST_PLACES]
        paper = Reason("paper-not-examined")
        return Answer(
            replace(_only(TO_A_HOLDER, result), page_changes=places, copy_reason=paper, copy_code=paper.code),
            is_seal_genuine=True,
            probed="page" if result.page_check == "changed" else None,
            headings=dict(finding.record.headings) if finding.record else {},
            pictures=_own_pictures(finding, len(places)) if with_pictures else (),
        )
    reason = _REASONS.get(result.verdict, finding.judgement.reason)
    if finding.seal and finding.seal.problem:
        reason = problem_of(finding.seal)
    if result.verdict == "error":
        reason = Reason(reason.code, detail=reason.removeprefix(f"{finding.file}: "))
    is_probe = bool(finding.issued and not finding.signature and result.verdict != "revoked")
    if is_probe and finding.seal and result.verdict == "unreadable":
        reason = capture_cause(finding.seal)
    return Answer(_because(reason, _only(TO_ANYONE, result)), probed="seal" if is_probe else None)


def _because(reason: Reason, result: Verification) -> Verification:
    """The code goes with the reason, or it would tell what the reason holds back."""
    return replace(result, reason=reason, code=reason.code)


def _only(names: tuple[str, ...], result: Verification) -> Verification:
    required = (one.name for one in fields(result) if one.default is MISSING and one.default_factory is MISSING)
    blank: dict[str, Any] = dict.fromkeys(required)
    return Verification(**blank | {name: getattr(result, name) for name in names})


def _own_pictures(finding: Finding, places: int) -> tuple[Picture, ...]:
    """Parts of the upload itself. The issued page may say more than its fields, so no part of it is ever shown."""
    caption = "Changed" if finding.page_check and finding.page_check.changes else "Handwriting, a stamp or wear"
    pairs = evidence.page_differences(finding)[:places] if places else []
    pictures = [Picture(caption, found.address) for _, found in pairs]
    if finding.judgement.worn and (seal := evidence.seal_as_found(finding)):
        pictures.append(Picture("Wear on the seal", seal.address))
    return tuple(pictures)
