"""The page, and answers as HTML for it to show, in the visitor's language. Every value is escaped."""

import base64
import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

import jinja2

from printsafe.languages.dates import written_out
from printsafe.languages.language import Language
from printsafe.records.holder import holder_name, name_parts
from printsafe.report import wording
from printsafe.report.evidence import Picture
from printsafe.web import limits
from printsafe.web.disclosure import Answer
from printsafe.web.refusal import Refusal, too_large
from printsafe.wording import headlines
from printsafe.wording.headlines import Headline
from printsafe.wording.reason import Reason, translated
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


def security_policy() -> str:
    """A Content-Security-Policy that allows only the page's own code."""
    return (
        f"default-src 'none'; style-src {_digest('page.css')}; script-src {_digest('page.js')}; img-src data:; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    )


def front_page(name: str | None, language: Language) -> str:
    """The whole page, which loads nothing else."""
    # Answers for when the server is not asked, or a proxy answers in its place.
    prepared = {
        "large": _trouble(too_large(), language),
        "proxy": headlines.TOO_LARGE_FOR_SITE.translated(language.gettext),
        "lost": headlines.NO_ANSWER.translated(language.gettext),
    }
    code = {"style": _code("page.css"), "script": _code("page.js")}
    return _render("page.html", language, name=name, most_bytes=limits.MOST_BYTES, prepared=prepared, **code)


def answers(found: Sequence[Answer], language: Language, files: Sequence[int]) -> str:
    """`files` has the index of each answer's file in the upload."""
    documents = _documents(found)
    seen: Counter[str | None] = Counter(document.first.result.id for document in documents if document.first.result.id)
    items = [_item(one, language, is_repeated=seen[one.first.result.id] > 1) for one in documents]
    if len(documents) > 1:
        return _render("answers.html", language, items=items, summary=_summary(documents, language))
    more = _next_page(documents[0], found, files, language)
    if more and documents[0].first.result.caveats[0] == "page-missing":
        step = language.gettext(headlines.NEXT_PAGE).format(page=more.page)
        items[0]["headline"] = items[0]["headline"]._replace(step=step)
    return _render("answers.html", language, items=items, more=more)


def refusal(refused: Refusal, language: Language) -> str:
    may_resend = refused.status in (408, 503)
    return _render("answers.html", language, items=[], summary=_trouble(refused, language), may_resend=may_resend)


def _trouble(refused: Refusal, language: Language) -> Headline:
    """An error's message is always "cause; remedy", and in English."""
    general = headlines.TROUBLES.get(refused.status, headlines.TROUBLES[422])
    if general.cause in language.messages:
        return general.translated(language.gettext)._replace(english=sentence(refused.reason))
    cause, _, remedy = refused.reason.partition("; ")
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


def _item(document: _Document, language: Language, *, is_repeated: bool) -> dict[str, Any]:
    first, result, gettext = document.first, document.first.result, language.gettext
    pages = sorted([first, *document.pages], key=lambda one: one.result.document_page or 0)

    def on(page: Answer, note: str) -> str:
        return gettext(headlines.ON_PAGE).format(page=page.result.document_page, note=note) if document.pages else note

    def pictures(page: Answer, some: Sequence[Picture | None]) -> list[Picture]:
        return [one._replace(caption=on(page, gettext(one.caption))) for one in some if one]

    def found_on(page: Answer) -> list[str]:
        said = _sentence(Reason("page-same"), language)  # by the headline
        return [_dated(line, language) for line in wording.findings(page.result, gettext) if line != said]

    findings = found_on(first) + [on(page, line) for page in document.pages for line in found_on(page)]
    findings += [
        on(page, _sentence(page.result.page_reason, language))
        for page in document.pages
        if page.result.page_check == "not-assessed"
    ]
    signer = [(headlines.SIGNED_BY, result.issuer)] if result.issuer else []
    said_once = {name: value for name, value in result.fields.items() if name not in name_parts(result.fields)}
    details = [*signer, *wording.details(replace(result, fields=said_once), first.headings).items()]
    return {
        "result": result,
        "headline": _headline(document, language),
        "caveats": wording.caveats(result, gettext)[1:],  # the headline has the first
        "holder": holder_name(result.fields),
        "details": [(gettext(heading), value) for heading, value in details],
        "photo": first.photo,
        "pictures": [one for page in pages for one in pictures(page, page.pictures)],
        "uploads": [one for page in pages[:_MOST_OUTLINED] for one in pictures(page, [page.upload])],
        "findings": findings + [gettext(headlines.SEEN_AGAIN)] * is_repeated,
        "not_checked": wording.not_checked(result, gettext),
    }


def _next_page(
    document: _Document, found: Sequence[Answer], files: Sequence[int], language: Language
) -> _NextPage | None:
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
    note = language.gettext(headlines.NOT_A_PAGE) * (files[-1] not in keep and not found[-1].is_seal_genuine)
    return _NextPage(min(wanted), language.gettext(headlines.ADD_PAGE).format(page=min(wanted)), keep, note)


def _headline(document: _Document, language: Language) -> Headline:
    result, gettext = document.first.result, language.gettext
    if result.verdict == "expired":
        return headlines.EXPIRED.translated(gettext)._replace(cause=_sentence(result.reason, language))
    if result.verdict == "error":
        return _trouble(Refusal(422, result.reason), language)
    if not document.first.is_seal_genuine:
        if refused := headlines.REFUSED.get(result.verdict):
            return refused.translated(gettext)
        assert isinstance(result.reason, Reason)
        title = headlines.CANNOT_TELL if result.seal else headlines.NO_SEAL
        return Headline("retry", gettext(title), *result.reason.for_phone(gettext))
    if result.code == "other-page-changed":
        return headlines.PAGE_CHANGED.translated(gettext)._replace(cause=_sentence(result.reason, language))
    if result.verdict != "match":
        return headlines.PAGE_CHANGED.translated(gettext)
    if caveats := wording.caveats(result, gettext):
        return headlines.WITH_CAVEAT.translated(gettext)._replace(cause=caveats[0][1], step=caveats[0][2])
    if result.code == "issued-file":
        return headlines.ISSUED_FILE.translated(gettext)
    if any(one.result.page_check == "marked" for one in (document.first, *document.pages)):
        return headlines.MARKED.translated(gettext)
    genuine = (headlines.ALL_PAGES if document.pages else headlines.GENUINE).translated(gettext)
    return genuine._replace(cause=genuine.cause.format(total=result.document_pages))


def _summary(found: Sequence[_Document], language: Language) -> Headline:
    gettext = language.gettext
    tones: Counter[str] = Counter(
        _headline(one, language).tone if wording.outcome(one.first.result) != "no seal" else "bare" for one in found
    )
    listed = (gettext(text).format(count=tones[tone]) for tone, text in headlines.COUNTS.items() if tones[tone])
    counts = sentence(gettext("; ").join(listed), gettext)
    if tones["bad"]:
        return Headline("bad", gettext(headlines.SOME_FAILED).format(count=tones["bad"], total=len(found)), counts)
    if tones["good"] == len(found):
        marks = [headlines.SOME_MARKED] * any(page.pictures for one in found for page in (one.first, *one.pages))
        title = gettext(headlines.ALL_GENUINE).format(total=len(found))
        return Headline("good", title, " ".join(map(gettext, [headlines.NOTHING_CHANGED, *marks])))
    if tones["good"] or tones["care"]:
        return Headline("care", gettext(headlines.PARTLY_CHECKED), counts)
    return Headline("retry", gettext(headlines.CANNOT_TELL), counts)


def _sentence(reason: str, language: Language) -> str:
    return _dated(sentence(translated(reason, language.gettext), language.gettext), language)


def _dated(note: str, language: Language) -> str:
    """The note with its dates written out. English keeps them as the terminal gives them."""
    if not language.messages:
        return note
    return re.sub(r"(?a)\b\d{4}-\d\d-\d\d\b", lambda day: written_out(day[0], language), note)


@cache
def _code(file: str) -> str:
    return resources.files(__package__).joinpath(file).read_text("utf-8")


def _digest(file: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(_code(file).encode()).digest()).decode()}'"


def _render(template: str, language: Language, **values: object) -> str:
    return _templates().get_template(template).render(values, language=language, _=language.gettext)


@cache
def _templates() -> jinja2.Environment:
    loader = jinja2.PackageLoader("printsafe.web", ".")
    return jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
