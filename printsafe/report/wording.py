"""Which notes go with a verdict. Their words are in `printsafe.wording.notes`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING

from printsafe.records.holder import details as holder_details
from printsafe.records.holder import holder_name
from printsafe.wording import notes
from printsafe.wording.caveats import CAVEATS, MISSING_PAGE, MISSING_PAGES, Caveat
from printsafe.wording.reason import translated
from printsafe.wording.words import N_, Gettext, sentence

if TYPE_CHECKING:
    from printsafe.verifying.verification import Verification

GENUINE = ("match", "expired")
_MOST_NAMED = 6


def outcome(result: "Verification") -> str:
    """The verdict, except that a page which has no seal and belongs to no document is called that."""
    return result.verdict if result.seal or result.id or result.verdict == "error" else "no seal"


def place(result: "Verification") -> str:
    return result.file + f", page {result.page}" * (result.page > 1)


def details(result: "Verification", headings: Mapping[str, str]) -> dict[str, str]:
    """The issued fields that are not empty, under their headings as typed."""
    return {
        headings.get(name) or sentence(name)[:-1]: value
        for name, value in holder_details(result.fields).items()
        if value
    }


def remark(result: "Verification") -> str:
    """What to add to a verdict in a list. A plain match of one page needs nothing."""
    if result.verdict != "match":
        return result.reason
    inked = any(area.kind == "ink" for area in result.worn)
    seal = notes.INK_ON_SEAL if inked else notes.WORN * bool(result.worn)
    page = notes.PAGE_OF.format(page=result.document_page, pages=result.document_pages) * (
        (result.document_pages or 1) > 1
    )
    marks = notes.PAGE_MARKED * (result.page_check == "marked" and not result.caveats)
    briefs = [
        _missing(result, N_)[:-1].lower() if one == "page-missing" else CAVEATS[one].brief for one in result.caveats
    ]
    remarks = [page, seal, marks, *(f"{brief} [{name}]" for brief, name in zip(briefs, result.caveats, strict=True))]
    return ", ".join(filter(None, remarks))


def caveats(result: "Verification", gettext: Gettext = N_) -> list[tuple[Caveat, str, str]]:
    """Each caveat with its cause and the thing to do, as sentences."""

    def cause(caveat: Caveat) -> str:
        if caveat == "page-missing":
            return _missing(result, gettext)
        if caveat == "page-not-compared" and result.page_check == "not-assessed":
            return gettext(notes.TEXT_NOT_CHECKED).format(reason=translated(result.page_reason, gettext))
        if caveat == "copy-not-checked":
            return _copy_would_match(result, gettext)
        return gettext(CAVEATS[caveat].cause)

    def step(caveat: Caveat) -> str:
        has_only_details = caveat == "page-not-compared" and result.page_check == "not-assessed" and result.fields
        return gettext(notes.COMPARE_DETAILS if has_only_details else CAVEATS[caveat].step)

    return [(caveat, cause(caveat), step(caveat)) for caveat in result.caveats]


def _missing(result: "Verification", gettext: Gettext) -> str:
    note = MISSING_PAGE if len(result.missing_pages) == 1 else MISSING_PAGES
    pages = _some(list(map(str, result.missing_pages)), gettext, ", ")
    return gettext(note).format(pages=pages, total=result.document_pages)


def findings(result: "Verification", gettext: Gettext = N_) -> list[str]:
    """What was found besides the verdict."""
    is_unchanged = result.page_check in ("same", "marked")
    lines = [sentence(translated(result.page_reason, gettext), gettext)] if is_unchanged else []
    doubted = [mark for mark in result.page_marks if mark.kind in ("print-added", "ink-on-print", "unsure")]
    if areas := result.page_changes if result.page_check == "changed" else doubted:
        places = [gettext(notes.PLACE).format(down=area.y, across=area.x) for area in areas]
        lines.append(gettext(notes.LOOK).format(places=_some(places, gettext)))
    if not result.seal:
        return lines
    if result.worn:
        kinds = dict.fromkeys(gettext(notes.WEAR[area.kind]) for area in result.worn)
        lines.append(gettext(notes.SET_ASIDE).format(kinds=gettext("; ").join(kinds)))
    if result.issuer and result.verdict in (*GENUINE, "revoked"):
        lines.append(gettext(notes.SIGNED_BY).format(issuer=result.issuer, fingerprint=result.key_fingerprint))
    if result.list_date and result.verdict in GENUINE and "revocation-unknown" not in result.caveats:
        days = (date.today() - date.fromisoformat(result.list_date)).days
        note = notes.NOT_REVOKED_TODAY if days < 1 else notes.NOT_REVOKED_YESTERDAY if days == 1 else notes.NOT_REVOKED
        lines.append(gettext(note).format(day=result.list_date, count=days))
    if result.verdict == "match" and result.expires:
        lines.append(gettext(notes.VALID_UNTIL).format(day=result.expires))
    if result.copy_check == "original":
        lines.append(gettext(notes.ORIGINAL))
    return lines


def not_checked(result: "Verification", gettext: Gettext = N_) -> list[str]:
    """What a genuine seal leaves open, besides its caveats."""
    if not (result.verdict in GENUINE and result.seal) or "copy-not-checked" in result.caveats:
        return []
    if result.copy_check != "not-assessed":
        return []
    return [_copy_would_match(result, gettext)]


def _copy_would_match(result: "Verification", gettext: Gettext) -> str:
    return sentence(gettext(notes.COPY_WOULD_MATCH).format(reason=translated(result.copy_reason, gettext)), gettext)


def pile_warnings(results: Sequence["Verification"], *, every_page: bool = False) -> list[str]:
    """What only the whole pile shows: pages with no seal, blank ones too if `every_page`, and
    one seal on several documents."""
    lines = []
    if bare := [one for one in results if outcome(one) == "no seal" and (every_page or one.code != "blank-page")]:
        lines.append(notes.NO_SEAL.format(places=_places(bare)))
    by_id = defaultdict(list)
    for result in results:
        if result.id and result.seal:
            by_id[result.id, result.share].append(result)
    for first, *again in by_id.values():
        if again:
            name = holder_name(first.fields)
            seal = notes.SEAL_OF.format(name=name) if name else notes.SEAL_WITH_ID.format(id=first.id)
            note = notes.SEEN_TWICE if len(again) == 1 else notes.SEEN_OFTEN
            lines.append(note.format(seal=seal, count=len(again) + 1, places=_places([first, *again])))
    return lines


def _places(results: Sequence["Verification"]) -> str:
    return _some([place(result) for result in results])


def _some(items: Sequence[str], gettext: Gettext = N_, between: str = "; ") -> str:
    more = len(items) - _MOST_NAMED
    return gettext(between).join([*items[:_MOST_NAMED], *[gettext(notes.AND_MORE).format(count=more)] * (more > 0)])
