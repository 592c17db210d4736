"""The commands `verify` and `enrol`."""

import argparse
from typing import TYPE_CHECKING

from printsafe.cli.command import Commands, add_command
from printsafe.cli.devices import add_scanner_options, scanner_keywords
from printsafe.cli.output import emit, fail, progress_bar, warn
from printsafe.cli.verdict_lines import describe, one_line, summary
from printsafe.errors import InputError

if TYPE_CHECKING:
    from printsafe.verifying.verification import Verification

_SCANS = "scans, photos, PDFs, or folders of them"


def add_commands(commands: Commands) -> None:
    parser = add_command(
        commands,
        "verify",
        _verify,
        summary="check that a scan, photo or PDF is the document that was issued",
        details="MATCH means that the seal is the issued one, and that no change was found on any page. Read each "
        "CAVEAT under it: that is something left for you to look at. UNREADABLE accuses nobody, and says what to try. "
        "Do not accept a document with any other verdict. The exit status is 0 if everything matches, 1 if anything "
        "is refused, 2 if a file would not open, and 3 if something could not be judged.",
        example="printsafe verify letter.pdf --register office.db --no-caveats\n"
        "printsafe verify pile/ --register office.db --report report.html\n"
        "printsafe verify page1.jpg page2.jpg --together --trust college.pub --pages published/\n"
        "printsafe verify --scan --register office.db\n"
        "printsafe verify scan.png --job job",
    )
    parser.add_argument("scans", metavar="SCAN", nargs="*", help=_SCANS)
    _add_records(parser).add_argument(
        "--trust", nargs="+", action="extend", metavar="FILE",
        help="the issuer's public key or published list; give one for each issuer that you trust",
    )  # fmt: skip
    parser.add_argument(
        "--pages", metavar="DIR|URL",
        help="with --trust, also compare the text, using the pages that the issuer has published in this folder or at "
        "this https address",
    )  # fmt: skip
    parser.add_argument(
        "--together",
        action="store_true",
        help="take all the files as the pages of one document, such as a photo of each page",
    )
    parser.add_argument(
        "--no-caveats",
        action="store_true",
        help="exit with status 3 if a match leaves something for a person to look at, such as a missing page",
    )
    parser.add_argument(
        "--every-page",
        action="store_true",
        help="exit with status 3 if any page, even a blank one, is not part of a sealed document",
    )
    parser.add_argument("--strict", action="store_true", help="refuse a seal that has any pen or stamp ink on it")
    parser.add_argument("--seal-only", action="store_true", help="check the seal, and do not compare the text")
    parser.add_argument(
        "--baseline", metavar="FILE", help="also tell originals from photocopies, with this file from `printsafe enrol`"
    )
    parser.add_argument("--report", metavar="FILE.html", help="write a report with pictures of what was found")
    parser.add_argument("--csv", metavar="FILE.csv", help="write the results as a table for a spreadsheet")
    parser.add_argument("--scan", action="store_true", help="scan the paper now; any scanner option does this too")
    add_scanner_options(parser)

    parser = add_command(
        commands,
        "enrol",
        _enrol,
        summary="learn how originals look on your scanner, so that verify can spot photocopies",
        details="The documents must have been issued with --copy-check.",
        example="printsafe enrol originals/ --job job -o baseline.toml",
    )
    parser.add_argument("scans", metavar="SCAN", nargs="+", help=f"{_SCANS}, with five or more original seals in all")
    _add_records(parser)
    parser.add_argument(
        "-o",
        "--output",
        metavar="BASELINE.toml",
        required=True,
        help="the file to write, for `printsafe verify --baseline`",
    )


def _add_records(parser: argparse.ArgumentParser) -> "argparse._MutuallyExclusiveGroup":
    group = parser.add_mutually_exclusive_group(required=True)
    group.add_argument("--job", metavar="JOB", help="the folder that `printsafe create` wrote")
    group.add_argument(
        "--register",
        metavar="FILE",
        help="the register that `printsafe issue` wrote, or a copy of it from `printsafe register export`",
    )
    return group


def _verify(args: argparse.Namespace) -> int:
    scanner = scanner_keywords(args)
    if bool(args.scans) == bool(args.scan or scanner):
        raise InputError("give either scans to verify, or --scan to use a scanner; see `printsafe verify --help`")
    if args.scans:
        return _verify_files(args, args.scans, together=args.together)

    import tempfile
    from pathlib import Path

    from printsafe.api.devices import scan
    from printsafe.api.verify import verify
    from printsafe.devices.faults import ScanError

    # Refuse bad records before paper moves.
    verify([], job=args.job, register=args.register, trust=args.trust, pages=args.pages, baseline=args.baseline)
    with tempfile.TemporaryDirectory(prefix="printsafe-") as folder:
        try:
            with progress_bar("scanning") as progress:
                scanned = scan(Path(folder, "scan.png"), progress=progress, **scanner)
        except ScanError as error:
            if error.paths:
                _verify_files(args, [str(path) for path in error.paths], together=True)
            return fail(error.__cause__ or error, error.exit_code)
        warn(scanned.warnings)
        return _verify_files(args, [str(path) for path in scanned.paths], together=True)


def _verify_files(args: argparse.Namespace, scans: list[str], *, together: bool) -> int:
    from printsafe.api.verify import verify
    from printsafe.verifying.verification import exit_status
    from printsafe.workers import process_pool

    so_far: list[Verification] = []

    def show(result: "Verification") -> None:
        # One document gets its details and a pile a line each, so the first line waits to see which this is.
        so_far.append(result)
        if result.verdict == "error":
            fail(result.reason, InputError.exit_code)
        if args.json:
            emit(args, result)
        elif len(so_far) > 1:
            emit(args, None, *map(one_line, so_far if len(so_far) == 2 else [result]))

    with process_pool() as executor, progress_bar("checking", "pages") as progress:
        results = verify(
            scans, job=args.job, register=args.register, trust=args.trust, baseline=args.baseline, strict=args.strict,
            seal_only=args.seal_only, report=args.report, csv=args.csv, on_result=show, executor=executor,
            pages=args.pages, together=together, progress=progress,
        )  # fmt: skip
    if results and not args.json:
        emit(args, None, *(describe(results[0]) if len(results) == 1 else summary(results, every_page=args.every_page)))
    return exit_status(results, every_page=args.every_page, no_caveats=args.no_caveats)


def _enrol(args: argparse.Namespace) -> int:
    from printsafe.api.enrol import enrol

    with progress_bar("enrolling") as progress:
        result = enrol(args.scans, args.output, job=args.job, register=args.register, progress=progress)
    warn(result.warnings)
    line = (
        f"Wrote {result.baseline}: {result.scans} originals score {result.score:.3f}; threshold {result.threshold:.3f}"
    )
    emit(args, result, line)
    return 0
