"""`printsafe simulate`."""

import argparse

from printsafe.characterise.sweeps import WEAR
from printsafe.cli.command import Commands, add_command
from printsafe.cli.output import emit, progress_bar, warn


def add_commands(commands: Commands) -> None:
    parser = add_command(
        commands,
        "simulate",
        run,
        summary="make a picture of a PDF as it would look after printing and scanning",
        details="Use it to try `printsafe verify` or `printsafe grade` before you have any paper.",
        example="printsafe simulate job/share1.pdf --profile phone -o scan.png\n"
        "printsafe simulate job/share1.pdf --wear cracks --wear signature=0.6 -o worn.jpg\n"
        "printsafe simulate job/share1.pdf --overlay job/share2-film.pdf --shift 0.05,0 -o stacked.png",
    )
    parser.add_argument("pdf", metavar="PDF", help="the pages to print")
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="SCAN",
        help="the picture to write; several pages go into one TIFF, or else into numbered files",
    )
    parser.add_argument(
        "--profile",
        default="laser",
        metavar="NAME|FILE",
        help="the devices to imitate: laser (the default), inkjet, feeder, phone, paper (a 1200 dpi scan), "
        "or your own from `printsafe calibrate fit`",
    )
    parser.add_argument(
        "--seed",
        type=int,
        default=0,
        metavar="N",
        help="another number gives another random print and scan (default: 0)",
    )
    parser.add_argument("--dpi", type=int, metavar="N", help="the scan's resolution (default: the profile's)")
    parser.add_argument(
        "--wear", type=_wear, action="append", default=[], metavar="KIND[=AMOUNT]",
        help=f"wear to add, which may be repeated: {', '.join(WEAR)}",
    )  # fmt: skip
    parser.add_argument(
        "--backgrounds", metavar="FOLDER", help="photos of desks, to lie behind the sheet when the profile is a camera"
    )
    parser.add_argument("--overlay", metavar="PDF", help="print this PDF on clear film, and lay it on the seal")
    parser.add_argument(
        "--shift", type=_shift, default=(0.0, 0.0), metavar="X,Y", help="move the film right and down, in mm"
    )
    parser.add_argument("--turn", type=float, default=0.0, metavar="DEGREES", help="turn the film clockwise")


def _wear(text: str) -> tuple[str, float]:
    kind, _, amount = text.partition("=")
    try:
        return kind, float(amount or WEAR[kind].values[1])
    except (KeyError, ValueError):
        raise argparse.ArgumentTypeError(f"{text!r} is not a kind of wear, such as cracks or cracks=0.8") from None


def _shift(text: str) -> tuple[float, float]:
    try:
        right, down = map(float, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not two lengths, such as 0.1,0") from None
    return right, down


def run(args: argparse.Namespace) -> int:
    from printsafe.api.simulate import simulate

    with progress_bar("simulating") as progress:
        done = simulate(
            args.pdf, args.output, profile=args.profile, seed=args.seed, dpi=args.dpi, overlay=args.overlay,
            shift=args.shift, turn=args.turn, wear=dict(args.wear), backgrounds=args.backgrounds, progress=progress,
        )  # fmt: skip
    warn(done.warnings)
    files = f"{done.files[0]}" if len(done.files) == 1 else f"{done.files[0]} to {done.files[-1]}"
    pages = "1 page" if done.pages == 1 else f"{done.pages} pages"
    taken = "photographed" if done.dpi is None else f"scanned at {done.dpi} dpi"
    emit(args, done, f"Wrote {files}: {pages}, printed at {done.printer_dpi} dpi and {taken} in simulation.")
    return 0
