"""Say whether scanned paper is what was issued."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import astuple, fields, is_dataclass
from typing import Any

from printsafe.api.calls import public_call
from printsafe.files.atomic import StrPath, refuse_overwrite, write_text
from printsafe.files.folders import scan_files
from printsafe.files.inputs import Picture
from printsafe.files.memory import MemoryFile
from printsafe.files.tables.csv_export import write_csv
from printsafe.progress import Progress
from printsafe.records.baseline import load_baseline
from printsafe.verifying.finding import Finding
from printsafe.verifying.inspection import Rules
from printsafe.verifying.pipeline import Examiner, examine
from printsafe.verifying.sources import Source
from printsafe.verifying.verification import Verification, in_plain_text
from printsafe.workers import cores, run_in_order


@public_call
def verify(
    scans: Picture | Iterable[Picture],
    *,
    job: StrPath | None = None,
    register: StrPath | None = None,
    trust: StrPath | Sequence[StrPath] | None = None,
    pages: StrPath | None = None,
    baseline: StrPath | None = None,
    strict: bool = False,
    seal_only: bool = False,
    together: bool = False,
    report: StrPath | None = None,
    csv: StrPath | None = None,
    on_result: Callable[[Verification], None] | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> list[Verification]:
    """Judge every seal in these scans, and its document, by a `job`, a `register` or the keys in `trust`.

    A scan is a file, a folder, a file's bytes, an open binary file, a Pillow image or a `uint8` array. There is one
    result for each seal, and one for each page with none, in order. A scan that cannot be opened gets the verdict
    `error`, and the rest go on. Pages belong together within a file or, with `together`, across all of them.

    `pages` is the folder or address of the issuer's published pages, for `trust`. `baseline` turns on the copy check,
    `strict` allows no ink added to a seal, and `seal_only` skips the pages. `report` and `csv` are files to write, and
    `on_result` gets each result once its file is done. Raises InputError if the job, register, keys or baseline are
    bad.

    Several pages run on `executor`, which is left open, or else on a thread for each core. Processes are faster; they
    must see the same files. `progress` counts pages.
    """
    source, files = Source.of(job, register, trust, pages), scan_files(scans)
    examiner = Examiner(
        source, _nothing if report is None else _exhibits, Rules(strict=strict, seal_only=seal_only),
        None if baseline is None else load_baseline(baseline), with_pixels=report is not None,
    )  # fmt: skip
    on_disk = [file for file in files if not isinstance(file, MemoryFile)]
    for output in filter(None, (report, csv)):
        refuse_overwrite(output, [*on_disk, *source.files, baseline])
    with source.open():
        pass  # a bad one is refused once, and not for each page
    results, exhibits = [], []
    with ExitStack() as stack:
        workers = executor or stack.enter_context(ThreadPoolExecutor(cores()))

        def run(work: Callable[[Any], Any], tasks: Sequence[Any]) -> Iterable[Any]:
            return run_in_order(workers, work, tasks) if len(tasks) > 1 else map(work, tasks)

        for examined in examine(files, examiner, together=together, run=run, progress=progress):
            results.append(in_plain_text(examined.result))
            exhibits.append(examined.shown)
            if on_result:
                on_result(results[-1])
    if csv is not None:
        _write_table(csv, results)
    if report is not None:
        from printsafe.report import verdicts

        write_text(report, verdicts.page(results, exhibits))
    return results


def _nothing(finding: Finding) -> Any:
    return None


def _exhibits(finding: Finding) -> Any:
    from printsafe.report.verdicts import exhibits

    return exhibits(finding)


def _write_table(path: StrPath, results: list[Verification]) -> None:
    columns = [column.name for column in fields(Verification) if column.name != "fields"]
    issued = list(dict.fromkeys(name for result in results for name in result.fields))

    def cell(value: Any) -> object:
        if not isinstance(value, tuple):
            return value
        return "; ".join(" ".join(map(str, astuple(one))) if is_dataclass(one) else str(one) for one in value)  # type: ignore[arg-type]

    rows = ([*(cell(getattr(one, name)) for name in columns), *map(one.fields.get, issued)] for one in results)
    write_csv(path, [*columns, *(f"field:{name}" for name in issued)], rows)
