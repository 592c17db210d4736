"""The page, and answers as HTML for it to show. Every value is escaped."""

import base64
import hashlib
from collections import Counter
from collections.abc import Sequence
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

import jinja2

from printsafe.records.holder import holder_name
from printsafe.report import wording
from printsafe.report.evidence import Picture
from printsafe.web import limits
from printsafe.web.disclosure import Answer
from printsafe.web.refusal import Refusal, too_large
from printsafe.wording import headlines
from printsafe.wording.headlines import Headline
from printsafe.wording.reason import Reason
from printsafe.wording.words import sentence

_MOST_OUTLINED = 12  # pages of one document; more make the answer slow to load


class _Document(NamedTuple):
    """The answer on a seal, and those on its other pages. Or else a page that belongs to no seal."""

    first: Answer
    pages: list[Answer]


class _NextPage(NamedTuple):
    """The page to ask for. The files to `keep` are sent again with it, since the server remembers nothing."""

    page: int
    label: str
    keep: list[int]
    note: str


def front_page(name: str | None) -> tuple[str, str]:
    """The whole page, which loads nothing else, and a Content-Security-Policy that allows only its own code."""
    style, script = (resources.files(__package__).joinpath(file).read_text("utf-8") for file in ("page.css", "page.js"))
    policy = (
        f"default-src 'none'; style-src {_digest(style)}; script-src {_digest(script)}; img-src data:; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )
    # Answers for when the server is not asked, or a proxy answers in its place.
    prepared = {
        "large": _trouble(too_large().reason),
        "proxy": headlines.TOO_LARGE_FOR_SITE,
        "lost": headlines.NO_ANSWER,
    }
    page = _template("page.html").render(
        name=name, style=style, script=script, most_bytes=limits.MOST_BYTES, prepared=prepared
    )
    return page, policy


def answers(found: Sequence[Answer], files: Sequence[int] = ()) -> str:
    """`files` has the index of each answer's file in the upload."""
    documents = _documents(found)
    seen: Counter[str | None] = Counter(document.first.result.id for document in documents if document.first.result.id)
    items = [_item(document, is_repeated=seen[document.first.result.id] > 1) for document in documents]
    if len(documents) > 1:
        return _template("answers.html").render(items=items, summary=_summary(documents))
    more = _next_page(documents[0], found, files or [0] * len(found))
    if more and documents[0].first.result.caveats[0] == "page-missing":
        items[0]["headline"] = items[0]["headline"]._replace(step=headlines.NEXT_PAGE.format(page=more.page))
    return _template("answers.html").render(items=items, more=more)


def refusal(refused: Refusal) -> str:
    return _template("answers.html").render(
        items=[], summary=_trouble(refused.reason), may_resend=refused.status in (408, 503)
    )


def _trouble(message: str) -> Headline:
    """An error's message is always "cause; remedy"."""
    cause, _, remedy = message.partition("; ")
    return Headline("retry", headlines.NOT_CHECKED, sentence(cause), remedy and sentence(remedy))


def _documents(found: Sequence[Answer]) -> list[_Document]:
    """Beside a single seal, a page that belongs to nothing needs no answer of its own: a caveat speaks of it."""
    sealed = {one.result.id: _Document(one, []) for one in reversed(found) if one.result.seal and one.is_seal_genuine}
    is_single = bool(sealed) and sum(bool(one.result.seal) for one in found) == 1
    documents = []
    for one in found:
        own = sealed.get(one.result.id)
        if own and not one.result.seal:
            own.pages.append(one)
        elif one.result.seal or not (is_single or one.result.code == "blank-page" or one.result.id):
            documents.append(own if own and own.first is one else _Document(one, []))
    return documents


def _item(document: _Document, *, is_repeated: bool) -> dict[str, Any]:
    first, result = document.first, document.first.result
    pages = sorted([first, *document.pages], key=lambda one: one.result.document_page or 0)

    def on(page: Answer, note: str) -> str:
        return headlines.ON_PAGE.format(page=page.result.document_page, note=note) if document.pages else note

    def pictures(page: Answer, some: Sequence[Picture | None]) -> list[Picture]:
        return [one._replace(caption=on(page, one.caption)) for one in some if one]

    said = sentence(Reason("page-same"))  # by the headline
    findings = [line for line in wording.findings(result) if line != said]
    findings += [on(page, line) for page in document.pages for line in wording.findings(page.result) if line != said]
    findings += [
        on(page, sentence(page.result.page_reason))
        for page in document.pages
        if page.result.page_check == "not-assessed"
    ]
    signer = [(headlines.SIGNED_BY, result.issuer)] if result.issuer else []
    return {
        "result": result,
        "headline": _headline(document),
        "caveats": wording.caveats(result)[1:],  # the headline has the first
        "holder": holder_name(result.fields),
        "details": [*signer, *wording.details(result, first.headings).items()],
        "photo": first.photo,
        "pictures": [one for page in pages for one in pictures(page, page.pictures)],
        "uploads": [one for page in pages[:_MOST_OUTLINED] for one in pictures(page, [page.upload])],
        "findings": findings + [headlines.SEEN_AGAIN] * is_repeated,
        "not_checked": wording.not_checked(result),
    }


def _next_page(document: _Document, found: Sequence[Answer], files: Sequence[int]) -> _NextPage | None:
    """The first page that is missing, or that has a file to itself and could not be compared."""
    result = document.first.result
    if result.verdict != "match":
        return None
    useful = [one.is_seal_genuine and (one.result.seal or one.result.page_check != "not-assessed") for one in found]
    keep = sorted({file for file, is_useful in zip(files, useful, strict=True) if is_useful})
    again = [one.result.document_page for one, file in zip(found, files, strict=True) if file not in keep]
    wanted = [*result.missing_pages, *filter(None, again)]
    if not wanted:
        return None
    note = headlines.NOT_A_PAGE * (files[-1] not in keep and not found[-1].is_seal_genuine)
    return _NextPage(min(wanted), headlines.ADD_PAGE.format(page=min(wanted)), keep, note)


def _headline(document: _Document) -> Headline:
    result = document.first.result
    if result.verdict == "expired":
        return headlines.EXPIRED._replace(cause=sentence(result.reason))
    if result.verdict == "error":
        return _trouble(result.reason)
    if not document.first.is_seal_genuine:
        assert isinstance(result.reason, Reason)
        title = headlines.CANNOT_TELL if result.seal else headlines.NO_SEAL
        return headlines.REFUSED.get(result.verdict) or Headline("retry", title, *result.reason.for_phone())
    if result.code == "other-page-changed":
        return headlines.PAGE_CHANGED._replace(cause=sentence(result.reason))
    if result.verdict != "match":
        return headlines.PAGE_CHANGED
    if caveats := wording.caveats(result):
        return headlines.WITH_CAVEAT._replace(cause=caveats[0][1], step=caveats[0][2])
    if result.code == "issued-file":
        return headlines.ISSUED_FILE
    if any(one.result.page_check == "marked" for one in (document.first, *document.pages)):
        return headlines.MARKED
    if document.pages:
        return headlines.ALL_PAGES._replace(cause=headlines.ALL_PAGES.cause.format(total=result.document_pages))
    return headlines.GENUINE


def _summary(found: Sequence[_Document]) -> Headline:
    tones: Counter[str] = Counter(
        _headline(one).tone if wording.outcome(one.first.result) != "no seal" else "bare" for one in found
    )
    counts = sentence(
        "; ".join(text.format(count=tones[tone]) for tone, text in headlines.COUNTS.items() if tones[tone])
    )
    if tones["bad"]:
        return Headline("bad", headlines.SOME_FAILED.format(count=tones["bad"], total=len(found)), counts)
    if tones["good"] == len(found):
        marks = [headlines.SOME_MARKED] * any(page.pictures for one in found for page in (one.first, *one.pages))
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
