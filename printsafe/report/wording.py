"""Which notes go with a verdict. Their words are in `printsafe.wording.notes`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING

from printsafe.records.holder import holder_name
from printsafe.wording import notes
from printsafe.wording.reason import translated
from printsafe.wording.words import N_, Gettext, sentence

if TYPE_CHECKING:
    from printsafe.verifying.verification import Verification

GENUINE = ("match", "expired")
_MOST_NAMED = 6


def outcome(result: "Verification") -> str:
    """The verdict, except that a page with no seal is called that."""
    return result.verdict if result.seal or result.verdict == "error" else "no seal"


def place(result: "Verification") -> str:
    return result.file + f", page {result.page}" * (result.page > 1)


def details(result: "Verification", headings: Mapping[str, str]) -> dict[str, str]:
    """The issued fields that are not empty, under their headings as typed."""
    return {headings.get(name) or sentence(name)[:-1]: value for name, value in result.fields.items() if value}


def remark(result: "Verification") -> str:
    """What to add to a verdict in a list. A plain match needs nothing."""
    if result.verdict != "match":
        return result.reason
    inked = any(area.kind == "ink" for area in result.worn)
    seal = notes.INK_ON_SEAL if inked else notes.WORN * bool(result.worn)
    return ", ".join(filter(None, [seal, notes.PAGE_REMARKS.get(result.page_check)]))


def findings(result: "Verification", gettext: Gettext = N_) -> list[str]:
    """What was found besides the verdict."""
    lines = [sentence(translated(result.page_reason, gettext))] if result.page_check in ("same", "marked") else []
    if result.page_check == "changed":
        places = [gettext(notes.PLACE).format(down=area.y, across=area.x) for area in result.page_changes]
        lines.append(gettext(notes.LOOK).format(places=_some(places, gettext)))
    if result.worn:
        kinds = dict.fromkeys(gettext(notes.WEAR[area.kind]) for area in result.worn)
        lines.append(gettext(notes.SET_ASIDE).format(kinds="; ".join(kinds)))
    if result.issuer and result.verdict in (*GENUINE, "revoked"):
        lines.append(gettext(notes.SIGNED_BY).format(issuer=result.issuer, fingerprint=result.key_fingerprint))
    if result.list_date and result.verdict in GENUINE:
        days = (date.today() - date.fromisoformat(result.list_date)).days
        note = notes.NOT_REVOKED_TODAY if days < 1 else notes.NOT_REVOKED_YESTERDAY if days == 1 else notes.NOT_REVOKED
        lines.append(gettext(note).format(day=result.list_date, count=days))
    if result.verdict == "match" and result.expires:
        lines.append(gettext(notes.VALID_UNTIL).format(day=result.expires))
    if result.copy_check == "original":
        lines.append(gettext(notes.ORIGINAL))
    return lines


def not_checked(result: "Verification", gettext: Gettext = N_) -> list[str]:
    """What a genuine seal leaves open."""
    if result.verdict not in GENUINE:
        return []
    lines = []
    if result.page_check == "not-assessed":
        lines.append(gettext(notes.TEXT_NOT_CHECKED).format(reason=translated(result.page_reason, gettext)))
        lines += [gettext(notes.COMPARE_DETAILS)] if result.fields else []
    if result.issuer and not result.list_date:
        lines.append(gettext(notes.MAY_BE_REVOKED))
    if result.copy_check == "not-assessed":
        lines.append(sentence(gettext(notes.COPY_WOULD_MATCH).format(reason=translated(result.copy_reason, gettext))))
    return lines


def pile_warnings(results: Sequence["Verification"]) -> list[str]:
    """What only the whole pile shows: pages with no seal, and one seal on several documents."""
    lines = []
    if bare := [result for result in results if outcome(result) == "no seal"]:
        lines.append(notes.NO_SEAL.format(places=_places(bare)))
    by_id = defaultdict(list)
    for result in results:
        if result.id:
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


def _some(items: Sequence[str], gettext: Gettext = N_) -> str:
    more = len(items) - _MOST_NAMED
    return "; ".join([*items[:_MOST_NAMED], *[gettext(notes.AND_MORE).format(count=more)] * (more > 0)])
