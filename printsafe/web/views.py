"""The page, and answers as HTML for it to show. Every value is escaped."""

import base64
import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from importlib import resources

import jinja2

from printsafe.records.holder import holder_name
from printsafe.report import wording
from printsafe.web import limits
from printsafe.web.disclosure import Answer
from printsafe.web.refusal import Refusal, too_large
from printsafe.wording import headlines
from printsafe.wording.headlines import Headline
from printsafe.wording.reason import Reason
from printsafe.wording.words import sentence


def front_page(name: str | None) -> tuple[str, str]:
    """The whole page, which loads nothing else, and a Content-Security-Policy that allows only its own code."""
    style, script = (resources.files(__package__).joinpath(file).read_text("utf-8") for file in ("page.css", "page.js"))
    policy = (
        f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}; img-src data:; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )
    # Answers for when the server is not asked, or a proxy answers in its place.
    prepared = {"large": _trouble(too_large().reason), "lost": headlines.NO_ANSWER}
    page = _template("page.html").render(
        name=name, style=style, script=script, most_bytes=limits.MOST_BYTES, prepared=prepared
    )
    return page, policy


def answers(found: Sequence[Answer]) -> str:
    seen: Counter[str | None] = Counter(answer.result.id for answer in found if answer.result.id)
    items = [
        {
            "result": answer.result,
            "headline": _headline(answer),
            "holder": holder_name(answer.result.fields),
            "details": _details(answer),
            "pictures": answer.pictures,
            "findings": _findings(answer) + ["This seal is in the file more than once."] * (seen[answer.result.id] > 1),
            "not_checked": wording.not_checked(replace(answer.result, fields={})),  # the headline says to compare them
        }
        for answer in found
    ]
    return _template("answers.html").render(items=items, summary=_summary(found) if len(found) > 1 else None)


def refusal(refused: Refusal) -> str:
    return _template("answers.html").render(
        items=[], summary=_trouble(refused.reason), may_resend=refused.status in (408, 503)
    )


def _trouble(message: str) -> Headline:
    """An error's message is always "cause; remedy"."""
    cause, _, remedy = message.partition("; ")
    return Headline("retry", headlines.NOT_CHECKED, sentence(cause), remedy and sentence(remedy))


def _headline(answer: Answer) -> Headline:
    result = answer.result
    if result.verdict == "expired":
        return headlines.EXPIRED._replace(cause=sentence(result.reason))
    if result.verdict == "error":
        return _trouble(result.reason)
    if not answer.is_seal_genuine:
        assert isinstance(result.reason, Reason)
        title = headlines.CANNOT_TELL if result.seal else headlines.NO_SEAL
        return headlines.REFUSED.get(result.verdict) or Headline("retry", title, *result.reason.for_phone())
    if result.page_check == "not-assessed":
        return headlines.SEAL_AND_DETAILS if result.fields else headlines.SEAL_ONLY
    return {"changed": headlines.PAGE_CHANGED, "same": headlines.GENUINE, "marked": headlines.MARKED}[result.page_check]


def _details(answer: Answer) -> list[tuple[str, str]]:
    signer = [("Signed by", answer.result.issuer)] if answer.result.issuer else []
    return [*signer, *wording.details(answer.result, answer.headings).items()]


def _findings(answer: Answer) -> list[str]:
    said = sentence(Reason("page-same"))  # by the headline
    return [line for line in wording.findings(answer.result) if line != said]


def _summary(found: Sequence[Answer]) -> Headline:
    tones: Counter[str] = Counter(
        _headline(one).tone if wording.outcome(one.result) != "no seal" else "bare" for one in found
    )
    counts = sentence(
        "; ".join(text.format(count=tones[tone]) for tone, text in headlines.COUNTS.items() if tones[tone])
    )
    if tones["bad"]:
        return Headline("bad", headlines.SOME_FAILED.format(count=tones["bad"], total=len(found)), counts)
    if tones["good"] == len(found):
        marks = [headlines.SOME_MARKED] * any(one.pictures for one in found)
        title = headlines.ALL_GENUINE.format(total=len(found))
        return Headline("good", title, " ".join([headlines.NOTHING_CHANGED, *marks]))
    if tones["good"] or tones["care"]:
        return Headline("care", headlines.PARTLY_CHECKED, counts)
    return Headline("retry", headlines.CANNOT_TELL, counts)


def _digest(code: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(code.encode()).digest()).decode()}'"


@cache
def _template(name: str) -> jinja2.Template:
    loader = jinja2.PackageLoader("printsafe.web", ".")
    return jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True).get_template(name)
