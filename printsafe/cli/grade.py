"""`printsafe grade`."""

import argparse
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from printsafe.cli.command import Commands, add_command
from printsafe.cli.output import emit, fail, progress_bar
from printsafe.errors import InputError, UnreadableError
from printsafe.grading.letters import LETTERS
from printsafe.report.grade_columns import MEASURES, PLAIN_SCORES, SCORES, Column, place_of

if TYPE_CHECKING:
    from printsafe.grading.seal_grade import SealGrade

_UNDER = 1  # the exit status


def add_commands(commands: Commands) -> None:
    parser = add_command(
        commands,
        "grade",
        _grade,
        summary="give each printed seal a letter from A to F, and say what holds it back",
        details="The letter says how well the seal was printed and scanned, and not whether it is genuine. Beside it "
        "is the margin: how much more noise the scan could take before the seal is misread. Each 6 dB is twice the "
        "noise. Aim for A or B.",
        example="printsafe grade scan.png\nprintsafe grade todays-scans/ --least B --report grades.html",
    )
    add = parser.add_argument
    add("scans", metavar="SCAN", nargs="+", help="scans or photos of pages with a seal, as images, PDFs or folders")
    records = parser.add_mutually_exclusive_group()
    records.add_argument(
        "--job", metavar="JOB", help="also count what was misread, using the folder that `printsafe create` wrote"
    )
    records.add_argument(
        "--register",
        metavar="FILE",
        help="also count what was misread, using the register that `printsafe issue` wrote",
    )
    add(
        "--least", type=str.upper, choices=LETTERS, metavar="GRADE",
        help="exit with status 1 if any seal is worse than this letter: A, B, C or D",
    )  # fmt: skip
    add("--csv", metavar="FILE", help="write every measure to a table that a spreadsheet opens")
    add("--report", metavar="FILE", help="write a web page with a map of each seal, and plots in order of time")


def _grade(args: argparse.Namespace) -> int:
    from printsafe.api.grade import BAD_FILE, grade
    from printsafe.workers import process_pool

    def show(result: "SealGrade") -> None:
        if result.code == BAD_FILE:
            fail(result.reason, InputError.exit_code)
        if args.json or result.code != BAD_FILE:
            emit(args, result, _one_line(result))

    with process_pool() as executor, progress_bar("grading", "pages") as progress:
        results = grade(
            args.scans, job=args.job, register=args.register, least=args.least, csv=args.csv, report=args.report,
            on_result=show, executor=executor, progress=progress,
        )  # fmt: skip
    graded = [result for result in results if result.grade]
    if (
        graded
        and not args.json
        and (lines := _details(graded[0]) if len(results) == 1 else _summary(graded, args.least))
    ):
        emit(args, None, *lines)
    if any(result.passes is False for result in results):
        return _UNDER
    if any(result.code == BAD_FILE for result in results):
        return InputError.exit_code
    # The back of a sheet has no seal and needs none, but a whole file without one must not pass in silence.
    return UnreadableError.exit_code if {one.file for one in results} - {one.file for one in graded} else 0


def _one_line(result: "SealGrade") -> str:
    margin = "" if result.margin_db is None else f"{result.margin_db:.1f} dB"
    notes = [f"limited by {result.limited_by}"] * (result.margin_db is not None) + [result.reason] * bool(result.reason)
    under = " (under the least grade)" * (result.passes is False)
    return f"{result.grade or '-'} {margin:>8}  {place_of(result)}: {'; '.join(map(str, notes))}{under}"


def _details(result: "SealGrade") -> list[str]:
    if result.margin_db is None:
        return []

    def listed(columns: Sequence[Column]) -> str:
        return ", ".join(f"{name.title} {one.of(result)}" for name, one in zip(SCORES, columns, strict=True))

    lines = [f"To do better: {result.remedy}.", *(f"  {one.title:<14}{one.of(result)}" for one in MEASURES)]
    if result.cell_error_rate is not None:
        lines += [f"By the reader:         {listed(SCORES)}", f"By plain thresholding: {listed(PLAIN_SCORES)}"]
    return lines


def _summary(graded: Sequence["SealGrade"], least: str | None) -> list[str]:
    counts = Counter(result.grade for result in graded)
    tally = ", ".join(f"{counts[letter]} {letter}" for letter in LETTERS if counts[letter])
    under = sum(result.passes is False for result in graded)
    verdict = f" {under or 'None'} {'are' if under > 1 else 'is'} under {least}." if least else ""
    causes = Counter((one.limited_by, one.remedy) for one in graded if one.remedy).most_common()
    return [f"Grades: {tally}.{verdict}", *(f"  {cause} ({count}): {remedy}." for (cause, remedy), count in causes)]
