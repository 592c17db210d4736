"""The commands `read` and `decode`."""

import argparse
from typing import Any

from printsafe.cli.command import Commands, add_command
from printsafe.cli.output import emit, warn
from printsafe.errors import UnreadableError
from printsafe.halftone.names import DECODINGS


def add_commands(commands: Commands) -> None:
    parser = add_command(
        commands,
        "read",
        _read,
        summary="recover a seal's exact pattern from a scan, as a clean picture",
        details="A seal is made of tiny black and white squares, called cells. This writes one pixel for each. "
        "It does not say whether the seal is genuine: `printsafe verify` does that.",
        example="printsafe read scan.png -o cells.png\nprintsafe read old-print.tif -o cells.png --reference share.png",
    )
    parser.add_argument("scan", metavar="SCAN", help="a scan, photo or PDF")
    parser.add_argument(
        "-o",
        "--output",
        metavar="CELLS.png",
        required=True,
        help="the picture to write; a second seal goes to CELLS-2.png",
    )
    parser.add_argument(
        "--reference",
        metavar="BITMAP",
        help="the scan shows this black and white picture, with no frame; find it, and count the misread cells",
    )
    parser.add_argument(
        "--stages", metavar="DIR", help="also write a picture of each step, to see why a reading failed"
    )

    parser = add_command(
        commands,
        "decode",
        _decode,
        summary="show the words or picture that are hidden in a seal",
        details="What is hidden, called the mark, appears when two dotted pictures are combined. They are called "
        "shares. Share 1 is the printed seal, and share 2 is in the folder that `printsafe create` wrote.",
        example="printsafe decode scan.png job/share2.png -o shown.png --mark job/mark.png",
    )
    parser.add_argument("a", metavar="A", help="one share, as a scan or as its own PNG file")
    parser.add_argument("b", metavar="B", help="the other share")
    parser.add_argument("-o", "--output", metavar="OUT.png", required=True, help="the picture to write")
    parser.add_argument(
        "--decode",
        choices=DECODINGS,
        default="xnor",
        help="xnor shows the mark most clearly; `and` shows it as a clear film laid on the paper would (default: xnor)",
    )
    parser.add_argument(
        "--mark", metavar="IMAGE", help="the picture that was hidden; also say how well the result agrees with it"
    )


def _without(result: object, *arrays: str) -> dict[str, Any]:
    return {name: value for name, value in vars(result).items() if name not in arrays}


def _read(args: argparse.Namespace) -> int:
    from printsafe.api.read import read

    result = read(args.scan, args.output, reference=args.reference, stages=args.stages)
    for share in result.shares:
        what = f"Share {share.share} of seal {share.id}" if share.id else "The reference's print"
        lines = [
            f"{what}, page {share.page}: {share.width} × {share.height} cells, written to {share.output}",
            f"  {share.pixels_per_cell:.1f} pixels a cell; an estimated {share.estimated_error_rate:.3%} misread",
        ]
        if share.cell_error_rate is not None:
            lines.append(f"  {share.cell_error_rate:.3%} of cells differ from the reference")
        emit(args, _without(share, "cells", "confidence"), *lines)
    warn(result.unreadable)
    return UnreadableError.exit_code if result.unreadable else 0


def _decode(args: argparse.Namespace) -> int:
    from printsafe.api.reveal import reveal

    result = reveal(args.a, args.b, args.output, decode=args.decode, mark=args.mark)
    warn(result.warnings)
    scores = "" if result.cdr is None else f": CDR {result.cdr:.4f}, CB-CDR {result.cb_cdr:.4f}"
    emit(args, _without(result, "shown"), f"Wrote {result.output}{scores}")
    return 0
