"""The commands `devices`, `scan` and `print`."""

import argparse
from typing import TYPE_CHECKING, Any

from printsafe.cli.command import Commands, add_command
from printsafe.cli.output import emit, progress_bar, warn
from printsafe.devices.scanner import BACKENDS, DEFAULT_DPI, DEFAULT_TIMEOUT

if TYPE_CHECKING:
    from printsafe.api.devices import Devices


def add_commands(commands: Commands) -> None:
    parser = add_command(
        commands,
        "print",
        _print,
        summary="print PDFs at their true size, with the settings that keep a seal sharp",
        details="This works on Linux and macOS. On Windows it tells you what to choose in your PDF viewer.",
        example="printsafe print job/share1.pdf --printer Office\nprintsafe print documents/*.pdf",
    )
    parser.add_argument("pdf", metavar="PDF", nargs="+", help="the files to print; all are checked before any is sent")
    parser.add_argument("--printer", metavar="NAME", help="a printer from `printsafe devices` (default: the system's)")

    parser = add_command(
        commands,
        "devices",
        _devices,
        summary="list scanners and printers, and what they offer",
        example="printsafe devices\nprintsafe devices --device 'airscan:e0:Office'",
    )
    parser.add_argument("--device", metavar="NAME", help="list this scanner's own settings, for `scan --option`")
    _add_backend(parser)

    parser = add_command(
        commands,
        "scan",
        _scan,
        summary="scan the page on the scanner's glass, or every page in its feeder",
        example="printsafe scan -o scan.png\nprintsafe scan -o pile/page.png --feeder --dpi 300",
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="SCAN",
        required=True,
        help="the picture to write; with --feeder the files are numbered, as in scan-001.png",
    )
    add_scanner_options(parser)


def _add_backend(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument(
        "--backend", choices=BACKENDS, help="how to reach the scanner (default: wia on Windows, else scanimage)"
    )


def add_scanner_options(parser: argparse.ArgumentParser) -> None:
    """The options of every command that scans."""
    group = parser.add_argument_group("scanner")
    group.add_argument("--device", metavar="NAME", help="a scanner from `printsafe devices` (default: the first)")
    _add_backend(group)
    group.add_argument("--dpi", type=int, metavar="N", help=f"the resolution to scan at (default: {DEFAULT_DPI})")
    group.add_argument("--feeder", action="store_true", help="scan every page in the feeder instead of the glass")
    group.add_argument(
        "--option",
        type=_setting,
        action="append",
        metavar="NAME=VALUE",
        help="one of the scanner's own settings, from `printsafe devices --device NAME`; may be repeated",
    )
    group.add_argument(
        "--timeout",
        type=float,
        metavar="SECONDS",
        help=f"give up after this long without progress (default: {DEFAULT_TIMEOUT:g})",
    )


def scanner_keywords(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `scan` that the user gave; empty if there were none."""
    given = {name: getattr(args, name) for name in ("device", "backend", "dpi", "timeout")}
    given |= {"feeder": args.feeder or None, "options": args.option and dict(args.option)}
    return {name: value for name, value in given.items() if value is not None}


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name and equals):
        raise argparse.ArgumentTypeError(f"`{text}` is not NAME=VALUE, such as brightness=0")
    return name.lstrip("-"), value


def _scan(args: argparse.Namespace) -> int:
    from printsafe.api.devices import scan

    with progress_bar("scanning") as progress:
        result = scan(args.output, progress=progress, **scanner_keywords(args))
    warn(result.warnings)
    resolution = f" at {result.dpi:.0f} dpi" if result.dpi else ""
    emit(args, result, *(f"Scanned {path}{resolution}" for path in result.paths))
    return 0


def _print(args: argparse.Namespace) -> int:
    from printsafe.api.devices import print_pdf

    jobs = print_pdf(args.pdf, printer=args.printer)
    warn(dict.fromkeys(warning for job in jobs for warning in job.warnings))
    for job in jobs:
        emit(args, job, f"Sent {job.file} to {job.printer} as job {job.job}, on {job.paper} paper at 100%")
    return 0


def _devices(args: argparse.Namespace) -> int:
    from printsafe.api.devices import list_devices

    result = list_devices(device=args.device, backend=args.backend)
    warn(result.warnings)
    if args.device:
        options = result.scanners[0].options.items()
        emit(args, result, *(f"{name}={option.value}  ({option.describe()})" for name, option in options))
    else:
        emit(args, result, *_listing(result))
    return 0


def _listing(devices: "Devices") -> list[str]:
    def line(name: str, model: str, dpi: tuple[int, ...], note: str) -> str:
        span = " to ".join(map(str, dict.fromkeys(dpi[:1] + dpi[-1:])))
        return f"  {name}  ({', '.join(filter(None, [model, span and f'{span} dpi', note]))})"

    scanners = [line(one.name, one.model, one.dpi, "feeder" * one.feeder) for one in devices.scanners]
    printers = [line(one.name, one.model, one.dpi, "default" * one.default) for one in devices.printers]
    return ["Scanners", *(scanners or ["  none"]), "Printers", *(printers or ["  none"])]
