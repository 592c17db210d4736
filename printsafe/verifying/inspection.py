"""Go through a file's pages, and judge every seal on them."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from printsafe.errors import InputError
from printsafe.files.folders import folder_error
from printsafe.files.images import BadPage, Colour, Page, no_colour, try_pages
from printsafe.reader.diagnosis import NO_SEAL
from printsafe.reader.seals import Seal, iter_seals
from printsafe.records.issued import Issued
from printsafe.records.page_record import PageRecord
from printsafe.verifying.seal.ruling import Judge, Signature
from printsafe.verifying.seal.verdict import Judgement
from printsafe.wording.reason import Reason

if TYPE_CHECKING:
    from printsafe.verifying.page.check import PageCheck

_NEEDS_MATCH = Reason("page-needs-match")


@dataclass(frozen=True)
class Rules:
    """`strict` allows no ink on the seal, and `seal_only` leaves the page alone."""

    strict: bool = False
    seal_only: bool = False


@dataclass(frozen=True, eq=False)
class Finding:
    """One seal, or a page or file with none. `number` counts the seals on a page from 1.

    `page_check` is None if the page was not compared, and `unchecked` then says why.
    """

    file: str
    page: int
    judgement: Judgement
    pixels: np.ndarray | None = None
    number: int | None = None
    seal: Seal | None = None
    issued: Issued | None = None
    signature: Signature | None = None
    colour: Colour = no_colour
    page_check: "PageCheck | None" = None
    unchecked: Reason = _NEEDS_MATCH

    @property
    def record(self) -> Issued | Signature | None:
        """The fields and dates that are known to belong to this very seal."""
        header = self.seal.header if self.seal else None
        return self.signature or (self.issued if self.issued and header and header.id == self.issued.id else None)


def inspect_file(file: str, judge: Judge, rules: Rules, pages: range | None = None) -> Iterator[Finding]:
    """A finding for each seal, each page with none, and each page or file that cannot be opened."""
    number = pages.start if pages else 1
    try:
        if os.path.isdir(file):
            raise folder_error(file)
        for page in try_pages(file, pages):
            if isinstance(page, BadPage):
                yield Finding(file, page.number, Judgement("error", Reason("bad-file", detail=page.reason)))
            else:
                yield from _inspect_page(file, page, judge, rules)
            number = page.number + 1
            del page  # or it stays in memory while the next one loads
    except InputError as error:
        yield Finding(file, number, Judgement("error", Reason("bad-file", detail=str(error))))


def _inspect_page(file: str, page: Page, judge: Judge, rules: Rules) -> Iterator[Finding]:
    # A sheet of cards would otherwise decode its colours once for each of them.
    blank = Finding(file, page.number, Judgement("unreadable", NO_SEAL), page.pixels, colour=cache(page.colour))
    number = 0
    for number, seal in enumerate(iter_seals(page.pixels), 1):
        found = replace(blank, number=number, seal=seal)
        try:
            judged = judge(seal, blank.colour, rules.strict)
            found = replace(found, judgement=judged.judgement, issued=judged.issued, signature=judged.signature)
            found = _with_page(found, judged.pages, rules)
        except InputError as error:
            found = replace(found, judgement=Judgement("error", Reason("bad-records", detail=str(error))))
        yield found
    if not number:
        yield blank


def _with_page(found: Finding, pages: Callable[[], list[PageRecord]], rules: Rules) -> Finding:
    seal = found.seal
    if found.judgement.verdict != "match" or not (seal and seal.header) or found.pixels is None:
        return found
    if rules.seal_only:
        return replace(found, unchecked=Reason("page-not-asked-for"))
    if seal.header.share != 1 or not (records := pages()):
        return replace(found, unchecked=Reason("page-not-recorded"))
    from printsafe.verifying.page.check import check_page

    check = check_page(found.pixels, seal, records, found.colour)
    if check.result != "changed":
        return replace(found, page_check=check)
    judgement = replace(found.judgement, verdict="altered", reason=Reason("page-changed", page=check.reason))
    return replace(found, page_check=check, judgement=judgement)
