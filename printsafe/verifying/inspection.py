"""Go through a file's pages, and judge every seal on them."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TYPE_CHECKING

import cv2
import numpy as np

from printsafe.errors import InputError
from printsafe.files.folders import folder_error, is_folder
from printsafe.files.images import BadPage, Page, try_pages
from printsafe.files.memory import InputFile
from printsafe.reader.diagnosis import NO_SEAL
from printsafe.reader.sheets import read_sheet
from printsafe.verifying.finding import Finding
from printsafe.verifying.other_print import has_print_beside, is_blank
from printsafe.verifying.seal.ruling import Judge, Judged, PagesUnavailable
from printsafe.verifying.seal.verdict import Judgement
from printsafe.wording.reason import Reason

if TYPE_CHECKING:
    from printsafe.verifying.page_comparer import PageComparer


@dataclass(frozen=True)
class Rules:
    """`strict` allows no ink on the seal, and `seal_only` leaves the page alone."""

    strict: bool = False
    seal_only: bool = False


def inspect_file(file: InputFile, judge: Judge, rules: Rules, pages: range | None = None) -> Iterator[Finding]:
    """A finding for each seal, each page with none, and each page or file that cannot be opened."""
    number = pages.start if pages else 1
    try:
        if is_folder(file):
            raise folder_error(file)
        with ExitStack() as stack:
            comparer = cache(partial(_comparer, file, stack))
            for page in try_pages(file, pages):
                if isinstance(page, BadPage):
                    yield Finding(str(file), page.number, Judgement("error", Reason("bad-file", detail=page.reason)))
                else:
                    yield from _inspect_page(str(file), page, judge, rules, comparer)
                number = page.number + 1
                del page  # or it stays in memory while the next one loads
    except InputError as error:
        yield Finding(str(file), number, Judgement("error", Reason("bad-file", detail=str(error))))


@contextmanager
def naming_bad_records() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except ValueError as error:
        raise InputError(
            f"the record of the issued pages cannot be used: {error}; restore a copy, or use --seal-only"
        ) from error


def _comparer(file: InputFile, stack: ExitStack) -> "PageComparer":
    from printsafe.verifying.page_comparer import PageComparer

    return PageComparer(file, stack)


def _inspect_page(
    file: str, page: Page, judge: Judge, rules: Rules, comparer: Callable[[], "PageComparer"]
) -> list[Finding]:
    sheet = read_sheet(page)
    page = replace(sheet.page, colour=cache(sheet.page.colour))  # or a sheet of cards decodes it for each of them
    bare = Finding(file, page.number, Judgement("unreadable", NO_SEAL), page.pixels, colour=page.colour)
    findings = []
    for number, seal in enumerate(sheet.seals, 1):
        found = replace(bare, number=number, seal=seal)
        try:
            judged = judge(seal, page.colour, rules.strict)
            found = replace(found, judgement=judged.judgement, issued=judged.issued, signature=judged.signature)
            found = _with_page(found, page, judged, rules, comparer)
        except InputError as error:
            found = replace(found, judgement=Judgement("error", Reason("bad-records", detail=str(error))))
        findings.append(found)
    if not findings:
        blank = is_blank(page.pixels) and not comparer().holds_text(page)
        return [replace(bare, judgement=Judgement("unreadable", NO_SEAL if blank else sheet.absent), is_blank=blank)]
    return [replace(found, is_crowded=True) for found in findings] if is_crowded(page, findings) else findings


def _with_page(
    found: Finding, page: Page, judged: Judged, rules: Rules, comparer: Callable[[], "PageComparer"]
) -> Finding:
    seal = found.seal
    if found.judgement.verdict != "match" or not (seal and seal.header and found.issued):
        return found
    if rules.seal_only:
        return replace(found, unchecked=Reason("page-not-asked-for"))
    try:
        editions = judged.documents() if seal.header.share == 1 else []
    except PagesUnavailable as error:
        return replace(found, unchecked=error.reason)
    if not editions:
        return replace(found, unchecked=Reason("page-not-recorded"))
    with naming_bad_records():
        check, document = comparer().sealed(page, seal, found.issued, editions)
    found = replace(found, page_check=check, document=document)
    if check.result != "changed":
        return found
    return replace(
        found, judgement=replace(found.judgement, verdict="altered", reason=Reason("page-changed", page=check.reason))
    )


def is_crowded(page: Page, findings: list[Finding]) -> bool:
    """Whether the sheet has an unreadable seal, or print outside the pages and cards that were compared."""
    if any(found.judgement.verdict == "unreadable" for found in findings):
        return True
    checks = [found.page_check for found in findings if found.judgement.verdict == "match" or found.page_check]
    outlines = [check.outline for check in checks if check and check.outline is not None]
    if not outlines or len(outlines) < len(checks) or not (checks[0] and (record := checks[0].record)):
        return False  # a page that was not compared has a caveat of its own
    area_mm2 = record.picture.size * (25.4 / record.dpi) ** 2
    return has_print_beside(
        page.pixels, outlines, np.sqrt(max(1, cv2.contourArea(outlines[0].astype(np.float32))) / area_mm2)
    )
