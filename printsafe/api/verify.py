"""Say whether scanned paper is what was issued."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import asdict, dataclass, fields
from typing import TYPE_CHECKING, NamedTuple

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath, refuse_overwrite, write_text
from printsafe.files.folders import scan_files
from printsafe.files.images import count_pages
from printsafe.files.tables.csv_export import write_csv
from printsafe.progress import Progress
from printsafe.records.baseline import Baseline, load_baseline
from printsafe.verifying.inspection import Rules, inspect_file
from printsafe.verifying.sources import Source
from printsafe.verifying.verification import Verification, conclude
from printsafe.workers import cores, run_in_order

if TYPE_CHECKING:
    from printsafe.report.verdicts import Card

_MOST_TASKS_A_FILE = 100  # each opens the file anew, which takes longer the more pages it has


def verify(
    scans: StrPath | Iterable[StrPath],
    *,
    job: StrPath | None = None,
    register: StrPath | None = None,
    trust: StrPath | Sequence[StrPath] | None = None,
    baseline: StrPath | None = None,
    strict: bool = False,
    seal_only: bool = False,
    report: StrPath | None = None,
    csv: StrPath | None = None,
    on_result: Callable[[Verification], None] | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> list[Verification]:
    """Judge every seal in these files and folders, and its page, by a `job`, a `register` or the keys in `trust`.

    There is one result for each seal, and one for each page with none, in order. A scan that cannot be opened gets the
    verdict `error`, and the rest go on. `baseline` turns on the copy check, `strict` allows no ink added to a seal, and
    `seal_only` skips the page. `report` and `csv` are files to write, and `on_result` gets each result as it comes.
    Raises InputError if the job, register, keys or baseline are bad.

    Several pages run on `executor`, which is left open, or else on a thread for each core. Processes are faster; they
    must see the same files. `progress` counts pages.
    """
    source, files = Source.of(job, register, trust), scan_files(scans)
    rules = Rules(strict=strict, seal_only=seal_only)
    checker = _Checker(source, rules, None if baseline is None else load_baseline(baseline), report is not None)
    for output in filter(None, (report, csv)):
        refuse_overwrite(output, [*files, *source.files, baseline])
    with source.open():
        pass  # a bad one is refused once, and not for each page
    tasks = [task for file in files for task in _tasks(file)]
    results: list[Verification] = []
    cards: list[Card] = []
    done, total = 0, sum(len(task.pages) for task in tasks)
    with ExitStack() as stack:
        if progress and tasks:
            progress(done, total)
        outcomes: Iterable[list[tuple[Verification, Card | None]]] = map(checker, tasks)
        if len(tasks) > 1:
            outcomes = run_in_order(executor or stack.enter_context(ThreadPoolExecutor(cores())), checker, tasks)
        for task, found in zip(tasks, outcomes, strict=True):
            for result, card in found:
                results.append(result)
                cards += filter(None, [card])
                if on_result:
                    on_result(result)
            done += len(task.pages)
            if progress:
                progress(done, total)
    if csv is not None:
        _write_table(csv, results)
    if report is not None:
        from printsafe.report import verdicts

        write_text(report, verdicts.page(cards))
    return results


class _Task(NamedTuple):
    file: str
    pages: range


def _tasks(file: str) -> Iterator[_Task]:
    try:
        count = max(1, count_pages(file))
    except InputError:
        count = 1  # the task says why
    step = -(-count // _MOST_TASKS_A_FILE)
    return (_Task(file, range(first, min(first + step, count + 1))) for first in range(1, count + 1, step))


@dataclass(frozen=True)
class _Checker:
    """The work on some pages of a file. It can be pickled, and its results hold no arrays."""

    source: Source
    rules: Rules
    baseline: Baseline | None
    with_cards: bool

    def __call__(self, task: _Task) -> list[tuple[Verification, "Card | None"]]:
        if self.with_cards:
            from printsafe.report.verdicts import card
        found = []
        with self.source.open() as judge:
            for finding in inspect_file(task.file, judge, self.rules, task.pages):
                result = conclude(finding, self.baseline)
                found.append((result, card(result, finding) if self.with_cards else None))
                del finding  # or its page stays in memory while the next one loads
        return found


def _write_table(path: StrPath, results: list[Verification]) -> None:
    columns = [column.name for column in fields(Verification) if column.name != "fields"]
    issued = list(dict.fromkeys(name for result in results for name in result.fields))

    def row(result: Verification) -> list[object]:
        values = asdict(result)
        for name, value in values.items():
            if isinstance(value, tuple):
                values[name] = "; ".join(" ".join(map(str, area.values())) for area in value)
        return [*(values[name] for name in columns), *map(result.fields.get, issued)]

    write_csv(path, [*columns, *(f"field:{name}" for name in issued)], map(row, results))
