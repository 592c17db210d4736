"""From files to results: know an issued file by its hash, or else judge each seal, and then find the other pages."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from itertools import islice
from typing import TYPE_CHECKING, Any, Generic, NamedTuple

from printsafe.errors import InputError
from printsafe.files.images import Page, count_pages, try_pages
from printsafe.files.memory import InputFile
from printsafe.progress import Progress
from printsafe.records.baseline import Baseline
from printsafe.verifying.assembly import Assembly, Examined, Fit, Search, Shown
from printsafe.verifying.caveats import Circumstances
from printsafe.verifying.finding import Document, Finding, Slot
from printsafe.verifying.inspection import Rules, inspect_file, is_crowded, naming_bad_records
from printsafe.verifying.issued_files import findings_in, pdf_digest
from printsafe.verifying.other_print import is_blank
from printsafe.verifying.seal.ruling import Judge
from printsafe.verifying.seal.verdict import Judgement
from printsafe.verifying.sources import Source
from printsafe.verifying.verification import conclude
from printsafe.wording.reason import Reason

if TYPE_CHECKING:
    from printsafe.verifying.page.check import PageCheck

Map = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
"""Does work on each task, here or in other processes, and gives the results in order."""

_MOST_TASKS_A_FILE = 100  # each opens the file anew, which takes longer the more pages it has


class _Pages(NamedTuple):
    file: InputFile
    numbers: range


@dataclass(frozen=True)
class Examiner(Generic[Shown]):
    """The work on pages. It can be pickled if `show` and `guard` can.

    `show` makes what is wanted of a finding before its pixels are dropped, and `with_pixels` says that it needs them.
    `guard` may wrap the judge of seals.
    """

    source: Source
    show: Callable[[Finding], Shown]
    rules: Rules = Rules()  # noqa: RUF009 - it is frozen
    baseline: Baseline | None = None
    with_pixels: bool = False
    guard: Callable[[Judge], Judge] | None = None

    def read(self, task: _Pages) -> list[Examined[Shown]]:
        found = []
        with self.source.open() as judge:
            for finding in inspect_file(
                task.file, self.guard(judge) if self.guard else judge, self.rules, task.numbers
            ):
                found.append(self.examined(task.file, finding))
                del finding  # or its page stays in memory while the next one loads
        return found

    def fit(self, search: Search) -> Fit[Shown]:
        pages = try_pages(search.file, range(search.page, search.page + 1))
        return next((self._fit(search, page) for page in pages if isinstance(page, Page)), None)

    def _fit(self, search: Search, page: Page) -> Fit[Shown]:
        from printsafe.verifying.page_comparer import PageComparer, is_clean

        best: tuple[PageCheck, Slot] | None = None
        with ExitStack() as stack, naming_bad_records():
            comparer = PageComparer(search.file, stack)
            for slots in search.slots:
                found = comparer.unsealed(page, slots, briefly=bool(best and best[0].result != "changed"))
                if found and is_clean(found[0]):
                    best = found
                    break
                best = best or found
        if best is None:
            return None
        check, slot = best
        judgement = Judgement("match", Reason("page-of-document", page=slot.page, pages=slot.document.pages))
        if check.result == "changed":
            judgement = Judgement("altered", Reason("page-changed", page=check.reason))
        finding = Finding(str(search.file), page.number, judgement, page.pixels, colour=page.colour, page_check=check)
        finding = replace(finding, is_crowded=is_crowded(page, [finding]))
        return slot[:2], replace(self.examined(search.file, finding), is_clean=is_clean(check))

    def examined(self, file: InputFile, finding: Finding) -> Examined[Shown]:
        circumstances = Circumstances(
            other_content=finding.is_crowded,
            picture_marked=finding.judgement.picture_marked,
            revocation_unknown=bool(finding.signature and finding.signature.revocation_unknown),
            baseline_given=self.baseline is not None,
        )
        # A pattern on a page, such as a QR code, can be taken for what is left of a seal.
        is_loose = finding.judgement.verdict == "unreadable" and not (finding.identity[0] or finding.is_blank)
        result = conclude(finding, self.baseline)
        return Examined(file, result, self.show(finding), circumstances, finding.document, is_loose, finding.is_blank)


def examine(
    files: Sequence[InputFile],
    examiner: Examiner[Shown],
    *,
    together: bool,
    run: Map = map,
    progress: Progress | None = None,
) -> Iterator[Examined[Shown]]:
    """The results in order, each file's once it is done, or all at the end if the files go `together`.

    Each reason is still a `Reason`, which can be translated. `progress` counts pages.
    """
    # The copy check needs pixels, and pages that came apart from an issued file need its seal to have been read.
    by_hash = not (examiner.rules.seal_only or examiner.baseline or (together and len(files) > 1))
    with examiner.source.open_issued_files() as seals_in:
        digests = [digest if by_hash and (digest := pdf_digest(file)) and seals_in(digest) else None for file in files]
        tasks = [[] if digest else _tasks(file) for file, digest in zip(files, digests, strict=True)]
        done, total = 0, sum(len(task.numbers) for some in tasks for task in some) + sum(map(bool, digests))

        def step(pages: int) -> None:
            nonlocal done
            done += pages
            if progress:
                progress(done, total)

        def fit(searches: list[Search]) -> Iterator[Fit[Shown]]:
            for found in run(examiner.fit, searches):
                step(0)
                yield found

        if files:
            step(0)
        read = iter(run(examiner.read, [task for some in tasks for task in some]))
        group: list[Examined[Shown]] = []
        for count, (file, digest, some) in enumerate(zip(files, digests, tasks, strict=True), 1):
            if digest:
                findings = findings_in(file, seals_in(digest), drawn=examiner.with_pixels)
                group += (examiner.examined(file, finding) for finding in findings)
                step(1)
            for task, found in zip(some, islice(read, len(some)), strict=True):
                group += found
                step(len(task.numbers))
            if not together or count == len(files):
                assembly = Assembly(group)
                assembly.know_pages() if digest else assembly.find_pages(fit)
                yield from assembly.results(_was_issued_blank)
                group = []


def _tasks(file: InputFile) -> list[_Pages]:
    try:
        count = max(1, count_pages(file))
    except InputError:
        count = 1  # the task says why
    step = -(-count // _MOST_TASKS_A_FILE)
    return [_Pages(file, range(first, min(first + step, count + 1))) for first in range(1, count + 1, step)]


def _was_issued_blank(document: Document, page: int) -> bool:
    """Such a page cannot be told from a blank back, so nobody has to show it."""
    edition = next((one for one in document.editions if one.has_page(page)), None)
    with naming_bad_records():
        return edition is not None and is_blank(edition.page_record(page).picture)
