"""`printsafe calibrate chart`, `fit` and `compare`."""

import argparse

from printsafe.cli.command import Commands, add_command
from printsafe.cli.output import emit, progress_bar, warn
from printsafe.report.figure_words import FIGURES, conclusions, shown

_CHART = "printsafe calibrate chart -o chart.pdf"
_FIT = "printsafe calibrate fit chart-scan.png -o office.toml"
_COMPARE = "printsafe calibrate compare january.toml june.toml -o changes.html"


def add_commands(commands: Commands) -> None:
    steps = commands.add_parser(
        "calibrate",
        help="measure a printer and a scanner, and compare them with others",
        description="Print one chart and scan it, to learn how fine a seal your printer and scanner\n"
        "can carry. The measurements are kept in a small file, called a profile.",
        epilog=f"example:\n  {_CHART}\n  {_FIT}\n  {_COMPARE}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    ).add_subparsers(title="steps", metavar="STEP", required=True)

    chart = add_command(steps, "chart", run_chart, summary="write the test chart, as a PDF to print", example=_CHART)
    chart.add_argument("-o", "--output", required=True, metavar="CHART.pdf", help="the file to write")
    chart.add_argument(
        "--printer-dpi",
        type=int,
        default=600,
        metavar="N",
        help="the printer's resolution, from 300 to 1200 (default: 600)",
    )
    chart.add_argument("--paper", choices=("a4", "letter"), default="a4", help="the page size (default: a4)")

    fit = add_command(
        steps,
        "fit",
        run_fit,
        summary="measure the devices from a scan of the chart, and write their profile",
        example=_FIT,
    )
    fit.add_argument("scan", metavar="SCAN", help="a scan of the whole chart, in grey")
    fit.add_argument("-o", "--output", required=True, metavar="PROFILE.toml", help="the profile to write")
    fit.add_argument("--report", metavar="FILE.html", help="where to write the report (default: beside the profile)")
    fit.add_argument("--dpi", type=int, metavar="N", help="the scan's resolution, if the file does not state it")
    fit.add_argument(
        "--name",
        metavar="TEXT",
        help="a name for these devices; use the same one each time, so that `compare` can follow them",
    )

    summary = "say how devices differ from each other, or how they have changed over time"
    compare = add_command(steps, "compare", run_compare, summary=summary, example=_COMPARE)
    compare.add_argument(
        "profiles",
        metavar="PROFILE",
        nargs="+",
        help="profiles from `printsafe calibrate fit`; each is compared with the first",
    )
    compare.add_argument("-o", "--output", required=True, metavar="REPORT.html", help="the report to write")


def run_chart(args: argparse.Namespace) -> int:
    from printsafe.api.calibrate import calibrate_chart

    chart = calibrate_chart(args.output, printer_dpi=args.printer_dpi, paper=args.paper)
    emit(
        args,
        chart,
        f"Wrote {chart.file}. Print it at 100% and {chart.printer_dpi} dpi, and scan the whole page in grey.",
        "Then run `printsafe calibrate fit SCAN -o PROFILE.toml`.",
    )
    return 0


def run_fit(args: argparse.Namespace) -> int:
    from printsafe.api.calibrate import calibrate_fit

    with progress_bar("Measuring") as progress:
        found = calibrate_fit(
            args.scan, args.output, report=args.report, dpi=args.dpi, name=args.name, progress=progress
        )
    warn(found.warnings)
    rates = (
        f"{size.cell_dots}: " + ("unread" if size.cell_error_rate is None else f"{size.cell_error_rate:.2%}")
        for size in found.sizes
    )
    values, doubts = vars(found), found.uncertainty or {}
    emit(
        args,
        found,
        f"Use --cell-dots {found.recommended_cell_dots} or more, and scan at {found.recommended_scan_dpi} dpi or more.",
        f"Wrong cells, by dots a cell: {', '.join(rates)}.",
        *(f"  {words.title:<15}{shown(name, values, doubts)}" for name, words in FIGURES.items()),
        "The profile's gamma and black level are fitted, not measured: one scan cannot tell them.",
        f"Wrote {found.profile}, for --profile, and the report {found.report}.",
    )
    return 0


def run_compare(args: argparse.Namespace) -> int:
    from printsafe.api.calibrate import calibrate_compare

    found = calibrate_compare(args.profiles, args.output)
    lines = [f"{found.profiles[0].name}, in order of time."] if found.in_time else []
    for heading, changes, cell_size in conclusions(found.profiles, found.differences):
        lines += [f"{heading}:", *(f"  {line}" for line in (*changes, cell_size))]
    emit(args, found, *lines, f"Wrote {found.report}.")
    return 0
