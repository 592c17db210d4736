"""Grade the print and the scan of every seal."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import astuple, dataclass, fields, replace

from printsafe.api.calls import public_call
from printsafe.errors import InputError
from printsafe.files.atomic import StrPath, refuse_overwrite, write_text
from printsafe.files.folders import folder_error, is_folder, scan_files
from printsafe.files.images import BadPage, Page, count_pages, try_pages
from printsafe.files.inputs import Picture
from printsafe.files.memory import InputFile
from printsafe.files.tables.csv_export import write_csv
from printsafe.files.times import time_taken
from printsafe.grading.letters import LETTERS, is_under
from printsafe.grading.measures import measure_seal
from printsafe.grading.seal_grade import SealGrade, with_grade, with_true_scores
from printsafe.halftone import checks
from printsafe.progress import Progress
from printsafe.reader.seals import Seal
from printsafe.reader.sheets import Sheet, read_sheet
from printsafe.records.issued import Issued
from printsafe.report.margin_map import margin_map
from printsafe.workers import cores, run_in_order

BAD_FILE = "bad-file"
_NOT_ISSUED = "the job or register does not hold this seal, so its true error rate is not known"

Finder = Callable[[str], Issued | None]
Graded = tuple[SealGrade, bytes | None]  # with its map, if there is to be a report


@public_call
def grade(
    scans: Picture | Iterable[Picture],
    *,
    job: StrPath | None = None,
    register: StrPath | None = None,
    least: str | None = None,
    csv: StrPath | None = None,
    report: StrPath | None = None,
    on_result: Callable[[SealGrade], None] | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> list[SealGrade]:
    """Give each seal in these files, folders or pictures a letter and a margin, and name what limits them.

    Nothing but the scans is needed. A `job` or a `register` adds the true error rate, CDR and CB-CDR. With `least`,
    each seal's `passes` says whether it has that letter or a better one. A page with no seal, or a file that cannot be
    opened, gets a result with no letter, and the rest go on. `csv` and `report` are files to write, and `on_result`
    gets each result as it comes. A grade says nothing of whether a seal is genuine.

    Several pages run on `executor`, which is left open, or else on a thread for each core. `progress` counts pages.
    """
    least = None if least is None else checks.choice(least.upper(), "least grade", LETTERS)
    grader, files = _Grader(job, register, least, with_maps=report is not None), scan_files(scans)
    for output in filter(None, (csv, report)):
        refuse_overwrite(output, [*files, job, register])
    with grader.finder():
        pass  # a bad job or register is refused once, and not for each page
    pages = [(file, number) for file in files for number in range(1, _page_count(file) + 1)]
    found: list[Graded] = []
    with ExitStack() as stack:
        if progress and pages:
            progress(0, len(pages))
        outcomes: Iterable[list[Graded]] = map(grader, pages)
        if len(pages) > 1:
            outcomes = run_in_order(executor or stack.enter_context(ThreadPoolExecutor(cores())), grader, pages)
        for done, on_page in enumerate(outcomes, 1):
            found += on_page
            if on_result:
                for result, _ in on_page:
                    on_result(result)
            if progress:
                progress(done, len(pages))
    results = [result for result, _ in found]
    if csv is not None:
        write_csv(csv, [column.name for column in fields(SealGrade)], map(astuple, results))
    if report is not None:
        from printsafe.report.grades import grades_page

        write_text(report, grades_page(found, least))
    return results


def _page_count(file: InputFile) -> int:
    try:
        return max(1, count_pages(file))
    except InputError:
        return 1  # the work on that page says why


@dataclass(frozen=True)
class _Grader:
    """The work on one page. It can be pickled, and its results hold no arrays."""

    job: StrPath | None
    register: StrPath | None
    least: str | None
    with_maps: bool

    @contextmanager
    def finder(self) -> Iterator[Finder | None]:
        if self.job is not None and self.register is not None:
            raise InputError("a job and a register were both given; give only one of --job and --register")
        if self.job is not None:
            from printsafe.records.job import load_job

            issued = load_job(self.job)
            yield {issued.id: issued}.get
        elif self.register is not None:
            from printsafe.records.register import Register

            with Register(self.register) as register:
                yield register.find
        else:
            yield None

    def __call__(self, task: tuple[InputFile, int]) -> list[Graded]:
        file, number = task
        taken = time_taken(file)
        place = SealGrade(str(file), number, scanned_at=taken.isoformat() if taken else None)
        try:
            page = _page(file, number)
        except InputError as error:
            return [(replace(place, reason=str(error), code=BAD_FILE), None)]
        sheet = read_sheet(page)
        with self.finder() as find:
            return list(self._seals(sheet, place, find)) or [
                (replace(place, reason=str(sheet.absent), code=sheet.absent.code), None)
            ]

    def _seals(self, sheet: Sheet, place: SealGrade, find: Finder | None) -> Iterator[Graded]:
        page = sheet.page
        for number, seal in enumerate(sheet.seals, 1):
            measures = measure_seal(page.pixels, seal) if seal.reading else None
            result = with_grade(replace(place, seal=number), seal, measures)
            if self.least and result.grade:
                result = replace(result, passes=not is_under(result.grade, self.least))
            if find and measures:
                result = self._scored(result, page, seal, find)
            yield result, margin_map(measures) if measures and self.with_maps else None

    def _scored(self, result: SealGrade, page: Page, seal: Seal, find: Finder) -> SealGrade:
        assert seal.header
        reason, code = _NOT_ISSUED, "another-seal" if self.job else "not-in-register"
        try:
            if (issued := find(seal.header.id)) and issued.layout == seal.header.layout:
                return with_true_scores(result, page.pixels, seal, issued)
        except InputError as error:
            reason, code = str(error), "bad-records"
        return result if result.reason else replace(result, reason=reason, code=code)


def _page(file: InputFile, number: int) -> Page:
    if is_folder(file):
        raise folder_error(file)
    for page in list(try_pages(file, range(number, number + 1))):
        if isinstance(page, BadPage):
            raise InputError(page.reason)
        return page
    raise InputError(f"{file}: page {number} is missing; copy or scan it again")
