"""`printsafe calibrate chart` and `printsafe calibrate fit`."""

import argparse

from printsafe.cli.command import Commands, add_command
from printsafe.cli.output import emit, progress_bar, warn

_CHART = "printsafe calibrate chart -o chart.pdf"
_FIT = "printsafe calibrate fit chart-scan.png -o office.toml"


def add_commands(commands: Commands) -> None:
    steps = commands.add_parser(
        "calibrate",
        help="measure what a printer and a scanner can carry",
        description="Print one chart, scan it, and learn the finest safe cell size.",
        epilog=f"example:\n  {_CHART}\n  {_FIT}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    ).add_subparsers(title="steps", metavar="STEP", required=True)

    chart = add_command(steps, "chart", run_chart, summary="write the chart to print", example=_CHART)
    chart.add_argument("-o", "--output", required=True, metavar="CHART.pdf", help="the file to write")
    chart.add_argument("--printer-dpi", type=int, default=600, metavar="N", help="300 to 1200 (default: 600)")
    chart.add_argument("--paper", choices=("a4", "letter"), default="a4", help="the page size (default: a4)")

    fit = add_command(steps, "fit", run_fit, summary="measure the devices from a scan of the chart", example=_FIT)
    fit.add_argument("scan", metavar="SCAN", help="the whole chart, in grey")
    fit.add_argument("-o", "--output", required=True, metavar="PROFILE.toml", help="the profile to write")
    fit.add_argument("--report", metavar="FILE.html", help="where to write the report (default: beside the profile)")
    fit.add_argument("--dpi", type=int, metavar="N", help="the scanner's setting, if the file does not state it")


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
        found = calibrate_fit(args.scan, args.output, report=args.report, dpi=args.dpi, progress=progress)
    warn(found.warnings)
    rates = (
        f"{size.cell_dots}: " + ("unread" if size.cell_error_rate is None else f"{size.cell_error_rate:.2%}")
        for size in found.sizes
    )
    geometry = f"Warp {found.warp_um:.0f} µm, wobble {found.wobble_um:.0f} µm."
    if found.scale_x is not None:
        geometry = (
            f"Scale {found.scale_x:.2%} across and {found.scale_y:.2%} down, shear {found.shear_deg:.2f}°. {geometry}"
        )
    emit(
        args,
        found,
        f"Use --cell-dots {found.recommended_cell_dots} or more, and scan at {found.recommended_scan_dpi} dpi or more.",
        f"Wrong cells, by dots a cell: {', '.join(rates)}.",
        f"Blur σ {found.blur_um:.0f} µm, ink spread {found.spread_um:.0f} µm, gamma {found.gamma:.2f}, "
        f"noise {found.noise:.1f} grey levels.",
        geometry,
        f"Wrote {found.profile}, for --profile, and the report {found.report}.",
    )
    return 0
