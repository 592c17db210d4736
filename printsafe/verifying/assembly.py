"""Put the pages that came together into their documents, and give each result what only the whole can tell."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, TypeVar

from printsafe.files.memory import InputFile
from printsafe.verifying.caveats import Circumstances, caveats_of
from printsafe.verifying.finding import Document, Slot
from printsafe.verifying.verification import Verification
from printsafe.wording.reason import Reason

Shown = TypeVar("Shown")
Key = tuple[int, int]
"""A sealed result's index among those that came together, and a page of its document."""


@dataclass(frozen=True, eq=False)
class Examined(Generic[Shown]):
    """A result, and what was made of its finding for showing. It holds no page's pixels.

    `is_loose` marks a printed page with no seal, which may belong to a document, and `is_clean` one that surely does.
    """

    file: InputFile
    result: Verification
    shown: Shown
    circumstances: Circumstances
    document: Document | None = None
    is_loose: bool = False
    is_blank: bool = False
    is_clean: bool = False


class Search(NamedTuple):
    """A loose page, and the slots to try it in. A later list is tried only if no earlier one has a clean fit."""

    file: InputFile
    page: int
    slots: list[list[Slot]]


Fit = tuple[Key, Examined[Shown]] | None


class Assembly(Generic[Shown]):
    """The results of one file, or of several that were given together, in order."""

    def __init__(self, examined: Sequence[Examined[Shown]]) -> None:
        self._all = list(examined)
        self._slots = {
            (index, page): Slot(index, page, one.document)
            for index, one in enumerate(examined)
            if one.document and one.document.editions
            for page in range(1, one.document.pages + 1)
            if page != one.document.page
        }
        self._homes: dict[int, Key] = {}
        # A page's position among the printed ones, so that blank backs do not count.
        places = dict.fromkeys((str(one.file), one.result.page) for one in examined if not one.is_blank)
        self._positions = {place: position for position, place in enumerate(places)}

    def find_pages(self, fit: Callable[[list[Search]], Iterable[Fit[Shown]]]) -> None:
        """Give each loose page its place. Most lie in order beside their seal, so that is tried first."""
        if not any(one.pdf for slot in self._slots.values() for one in slot.document.editions):
            return
        loose = [index for index, one in enumerate(self._all) if one.is_loose]
        expected = {index: slots for index in loose if (slots := self._expected(index))}
        self._try(fit, {index: [[slot] for slot in slots] for index, slots in expected.items()})
        loose = [index for index in loose if index not in self._homes]
        while loose:
            filled = set(self._homes.values())
            fits = self._try(fit, {index: self._anywhere(index, filled) for index in loose})
            fits = {index: found for index, found in fits.items() if index not in self._homes}
            # Clean pages that lost an open slot to their twin go first, as a changed one could take their place.
            any_waits = any(page.is_clean and key not in filled for key, page in fits.values())
            for index, (key, page) in fits.items():
                # A page may be shown twice. One that only resembles a page that is there already is another page.
                if page.is_clean if key in filled else not any_waits and key not in self._homes.values():
                    self._settle(index, key, page)
            loose = [index for index, (key, _) in fits.items() if index not in self._homes and key not in filled]

    def know_pages(self) -> None:
        """For an issued file, whose pages are those of its one document, in order."""
        sealed = next(index for index, one in enumerate(self._all) if one.result.seal)
        self._homes = {index: (sealed, one.result.page) for index, one in enumerate(self._all) if not one.result.seal}

    def results(self, is_blank_page: Callable[[Document, int], bool]) -> Iterator[Examined[Shown]]:
        pages_of: dict[int, list[Verification]] = {index: [] for index in range(len(self._all))}
        results = [one.result for one in self._all]
        for index, (sealed, page) in self._homes.items():
            results[index] = _as_page_of(results[sealed], results[index], page)
            pages_of[sealed].append(results[index])
        strays = [index for index, one in enumerate(self._all) if index not in self._homes and _is_stray(one)]
        has_seal = any(result.id for result in results)
        # Where an older record has only the sealed page, the right number of other pages are taken to be the rest.
        unknown, unrecorded = sum(self._all[index].is_loose for index in strays), set()
        for index, one in enumerate(self._all):
            if document := one.document:
                missing = self._missing(index, is_blank_page)
                if missing and unknown and not all(edition.pdf for edition in document.editions):
                    taken = min(unknown, len(missing))
                    missing, unknown, strays = missing[taken:], unknown - taken, strays[taken:]
                    unrecorded.add(index)
                results[index] = _with_other_pages(replace(results[index], missing_pages=missing), pages_of[index])
        is_unchecked = any(one.result.verdict == "match" and one.result.seal and not one.document for one in self._all)
        for index, (one, result) in enumerate(zip(self._all, results, strict=True)):
            if has_seal and not result.seal and result.verdict == "unreadable":
                why = (
                    "blank-page" if one.is_blank else "page-of-unknown" if is_unchecked or unrecorded else "extra-page"
                )
                result = _because(result, Reason(why))  # type: ignore[arg-type]
            crowded = one.circumstances.other_content or (bool(strays) and bool(result.seal))
            circumstances = replace(one.circumstances, other_content=crowded, pages_unrecorded=index in unrecorded)
            yield replace(one, result=replace(result, caveats=caveats_of(result, pages_of[index], circumstances)))

    def _try(
        self, fit: Callable[[list[Search]], Iterable[Fit[Shown]]], slots: dict[int, list[list[Slot]]]
    ) -> dict[int, tuple[Key, Examined[Shown]]]:
        """Settle each page that cleanly fits an open slot. Returns every fit."""
        searches = [Search(self._all[index].file, self._all[index].result.page, some) for index, some in slots.items()]
        fits = {index: found for index, found in zip(slots, fit(searches), strict=True) if found}
        filled = set(self._homes.values())
        for index, (key, page) in fits.items():
            if page.is_clean and key not in filled:
                self._settle(index, key, page)
                filled.add(key)
        return fits

    def _settle(self, index: int, key: Key, page: Examined[Shown]) -> None:
        self._homes[index], self._all[index] = key, page

    def _offset(self, index: int, sealed: int) -> int:
        one, other = (self._positions[str(self._all[at].file), self._all[at].result.page] for at in (index, sealed))
        return one - other

    def _expected(self, index: int) -> list[Slot]:
        """The slots that a page would fill if the pile were in order, or else in reverse."""
        sealed = [at for at, one in enumerate(self._all) if one.document]
        near = [*[at for at in sealed if at < index][-1:], *[at for at in sealed if at > index][:1]]
        keys = [
            (at, document.page + way * self._offset(index, at))
            for way in (1, -1)
            for at in near
            if (document := self._all[at].document)
        ]
        return [self._slots[key] for key in keys if key in self._slots]

    def _anywhere(self, index: int, filled: set[Key]) -> list[list[Slot]]:
        def distance(slot: Slot) -> int:
            return abs(self._offset(index, slot.sealed) - slot.page + slot.document.page)

        slots = sorted(self._slots.values(), key=distance)
        return [[slot for slot in slots if (slot[:2] in filled) == is_filled] for is_filled in (False, True)]

    def _missing(self, index: int, is_blank_page: Callable[[Document, int], bool]) -> tuple[int, ...]:
        """A seal may have been shown twice, as when a photo is taken again. Its pages then count for both."""
        document, id = self._all[index].document, self._all[index].result.id
        assert document
        if document.pages == 1:
            return ()
        shown = {document.page, *(page for sealed, page in self._homes.values() if self._all[sealed].result.id == id)}
        return tuple(
            page for page in range(1, document.pages + 1) if page not in shown and not is_blank_page(document, page)
        )


def _is_stray(one: Examined[Shown]) -> bool:
    """Whether it is a page that may hold anything. One whose seal was refused has been checked."""
    return one.result.verdict in ("unreadable", "error") and not one.is_blank


def _as_page_of(sealed: Verification, result: Verification, page: int) -> Verification:
    shared = ("id", "share", "fields", "expires", "issuer", "key_fingerprint", "list_date", "document_pages")
    result = replace(result, document_page=page, **{name: getattr(sealed, name) for name in shared})
    if result.verdict == "match" and sealed.verdict not in ("match", "altered"):
        return replace(result, verdict=sealed.verdict, reason=sealed.reason, code=sealed.code)
    return result


def _with_other_pages(result: Verification, pages: list[Verification]) -> Verification:
    changed = sorted({page.document_page or 0 for page in pages if page.page_check == "changed"})
    if not changed or result.verdict not in ("match", "expired"):
        return result
    reason = Reason("other-page-changed", count=len(changed), pages=", ".join(map(str, changed)))
    return _because(replace(result, verdict="altered"), reason)


def _because(result: Verification, reason: Reason) -> Verification:
    return replace(result, reason=reason, code=reason.code)
