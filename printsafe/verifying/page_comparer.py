"""Compare a file's pages with those that were issued: exactly if it was never printed, and otherwise as scans."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from printsafe.files.images import Page
from printsafe.files.memory import InputFile
from printsafe.reader.seals import Seal
from printsafe.records.document_record import DocumentRecord
from printsafe.records.issued import Issued
from printsafe.verifying.finding import Document, Slot
from printsafe.verifying.issued_files import pdf_digest
from printsafe.verifying.page.check import BEST_FIRST, PageCheck, check_page, find_page
from printsafe.wording.reason import Reason

if TYPE_CHECKING:
    from printsafe.verifying.exact.check import GivenPdf

_DRAWN_AT_ONCE = 4  # issued pages; each takes a tenth of a second, and the right one is mostly among the first
_LIKELIEST = 8  # pages tried for a poor scan, which fits none cleanly; to try all takes the square of the time
_NEAREST = 2  # slots that are tried first whatever they look like, as a photo's silhouette says little


def is_clean(check: PageCheck) -> bool:
    """Whether all the issued print was found, so that no other issued page could fit better."""
    return check.result in ("same", "marked") and not any(mark.kind == "unsure" for mark in check.marks)


class PageComparer:
    """For one file, which is held open in `stack`. Its methods raise ValueError if a record is damaged."""

    def __init__(self, file: InputFile, stack: ExitStack) -> None:
        self._file, self._stack = file, stack

    def sealed(
        self, page: Page, seal: Seal, issued: Issued, editions: Sequence[DocumentRecord]
    ) -> tuple[PageCheck, Document]:
        """Compare the page round a seal that matches. The edition that fits best counts."""
        own = [one for one in editions if self._pdf and one.sha256 == self._sha256]
        fits = []
        for edition in own or reversed(editions):
            check, placed = self._round_seal(page, seal, issued, edition)
            if check is None:
                check, placed = check_page(page.pixels, seal, [edition.page_record(edition.page)]), None
                check = self._with_what_is_behind(check, page, edition, edition.page)
            if own:
                check = replace(check, result="same", reason=Reason("page-same"), changes=(), marks=())
            fits.append((check, edition, placed))
            if check.result == "same" and edition.pages == 1:
                break
        check, best, placed = min(fits, key=lambda fit: _rank(fit[0]))
        alike = [
            one
            for other, one, _ in fits
            if _rank(other) == _rank(check) and (one.page, one.pages) == (best.page, best.pages)
        ]
        return check, Document(best.page, best.pages, tuple(alike) if best.pages > 1 else (), placed)

    def unsealed(self, page: Page, slots: Sequence[Slot], *, briefly: bool) -> tuple[PageCheck, Slot] | None:
        """Compare a page that has no seal with those that it may be, the nearest first. None if it is none of them.

        With `briefly`, only the likeliest are tried.
        """
        known = [(slot, one) for slot in slots for one in slot.document.editions if one.has_page(slot.page)]
        if len(known) > _DRAWN_AT_ONCE:
            from printsafe.verifying.silhouettes import Silhouette  # which loads a PDF renderer

            silhouette = Silhouette(page.pixels)
            known[_NEAREST:] = sorted(known[_NEAREST:], key=lambda pair: -silhouette.likeness(pair[1], pair[0].page))
        known = known[:_LIKELIEST] if briefly else known
        fit = self._exactly(page, known) or self._as_scan(page, known)
        if fit and fit[0].result == "changed" and not all(one.pdf for one in fit[1].document.editions):
            # The seal was also issued on another edition, whose other pages were not kept.
            return PageCheck("not-assessed", Reason("page-not-recorded")), fit[1]
        return fit

    def holds_text(self, page: Page) -> bool:
        """Whether a page that looks blank has words all the same, such as white ones."""
        return bool(self._pdf and self._pdf.holds_text(page.number))

    def _round_seal(
        self, page: Page, seal: Seal, issued: Issued, edition: DocumentRecord
    ) -> tuple[PageCheck, np.ndarray] | tuple[None, None]:
        """The exact comparison of a sealed page, and where the issued one lies on it."""
        fits, pdf, where = [], self._pdf, (page.number, page.pixels.shape)
        for placed in pdf.place(*where, seal, issued, edition) if pdf else ():
            if pdf and (check := pdf.compare(*where, placed, edition, edition.page, (seal, issued))):
                fits.append((check, placed))
                if check.result == "same":
                    break
        return min(fits, key=lambda fit: _rank(fit[0])) if fits else (None, None)

    def _exactly(self, page: Page, known: Sequence[tuple[Slot, DocumentRecord]]) -> tuple[PageCheck, Slot] | None:
        if not self._pdf:
            return None
        is_picture, fits = self._pdf.is_a_picture(page.number), []
        known = [(slot, one) for slot, one in known if slot.document.placed is not None or not is_picture]
        for index, placed in self._pdf.likeliest(
            page.number, [(one, slot.page, slot.document.placed) for slot, one in known]
        ):
            slot, edition = known[index]
            check = self._pdf.compare(page.number, page.pixels.shape, placed, edition, slot.page)
            # A page may have been printed, signed and scanned, and then put back among the others.
            if check and (check.result == "same" or not (is_picture or slot.document.placed is None)):
                fits.append((check, slot))
                if is_clean(check):
                    break
        return min(fits, key=lambda fit: _rank(fit[0]), default=None)

    def _as_scan(self, page: Page, known: Sequence[tuple[Slot, DocumentRecord]]) -> tuple[PageCheck, Slot] | None:
        best: tuple[PageCheck, Slot, DocumentRecord] | None = None
        for start in range(0, len(known), _DRAWN_AT_ONCE):
            drawn = {one.page_record(slot.page): (slot, one) for slot, one in known[start : start + _DRAWN_AT_ONCE]}
            check = find_page(page.pixels, list(drawn))
            if check and check.record and (best is None or _rank(check) < _rank(best[0])):
                best = check, *drawn[check.record]
                if is_clean(check) and all(mark.kind != "print-added" for mark in check.marks):
                    break
            if best and best[0].result != "changed" and start + _DRAWN_AT_ONCE >= _LIKELIEST:
                break
        return best and (self._with_what_is_behind(best[0], page, best[2], best[1].page), best[1])

    def _with_what_is_behind(self, check: PageCheck, page: Page, document: DocumentRecord, page_of: int) -> PageCheck:
        """A scan in a PDF may have more to it than the picture that was compared."""
        if (
            self._pdf
            and check.result in ("same", "marked")
            and (doubt := self._pdf.doubt(page.number, document, page_of))
        ):
            return replace(check, result="not-assessed", reason=doubt)
        return check

    @cached_property
    def _pdf(self) -> "GivenPdf | None":
        if self._sha256 is None:
            return None
        from printsafe.files.pdf.document import open_pdf
        from printsafe.verifying.exact.check import GivenPdf

        return GivenPdf(self._stack.enter_context(open_pdf(self._file)))

    @cached_property
    def _sha256(self) -> bytes | None:
        return pdf_digest(self._file)


def _rank(check: PageCheck) -> tuple[int, bool, int, int]:
    return BEST_FIRST.index(check.result), not is_clean(check), len(check.changes), len(check.marks)
