"""The HTML report of a verification."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from printsafe.records.holder import holder_name
from printsafe.report import evidence, wording
from printsafe.report.evidence import Picture
from printsafe.report.html import render
from printsafe.verifying.finding import Finding
from printsafe.verifying.verification import Verification


class Exhibits(NamedTuple):
    """The pictures of one result, and its fields' headings as typed."""

    headings: dict[str, str]
    page: Picture | None = None
    upload: Picture | None = None
    photo: Picture | None = None
    differences: Sequence[tuple[Picture, Picture]] = ()
    seal: Sequence[Picture] = ()
    scores: Sequence[Picture] = ()


def exhibits(finding: Finding) -> Exhibits:
    return Exhibits(
        finding.record.headings if finding.record else {},
        evidence.page_picture(finding),
        evidence.outlined_upload(finding) if finding.judgement.verdict == "match" or finding.page_check else None,
        evidence.issued_photo(finding),
        evidence.page_differences(finding),
        evidence.seal_pictures(finding),
        evidence.score_pictures(finding),
    )


def page(results: Sequence[Verification], shown: Sequence[Exhibits]) -> str:
    cards = [
        {"result": result, "name": holder_name(result.fields), "badge": _badge(result), **one._asdict()}
        for result, one in zip(results, shown, strict=True)
        if result.code != "blank-page"
    ]
    tally = Counter(card["badge"] for card in cards).most_common()
    now = datetime.now().astimezone()
    checked = f"{now.day} {now:%B %Y at %H:%M %Z}"
    return render("verdicts.html", cards=cards, results=results, tally=tally, checked=checked, wording=wording)


def _badge(result: Verification) -> str:
    return "match, with caveats" if result.caveats else wording.outcome(result)
