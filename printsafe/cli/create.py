"""`printsafe create`."""

import argparse
import os

from printsafe.cli.command import Commands, add_command, name_and_value
from printsafe.cli.output import emit, warn
from printsafe.cli.seal_options import add_seal_options, seal_options


def add_commands(commands: Commands) -> None:
    parser = add_command(
        commands,
        "create",
        run,
        summary="make one seal from a photo, with words or a picture hidden in it, and write its PDFs",
        details="They go in a folder, called a job. To issue documents from a spreadsheet, use `printsafe issue`.",
        example='printsafe create photo.jpg --text "VALID 2031" -o job\n'
        "printsafe create photo.jpg --mark logo.png --stamp letter.pdf --at 120,200 -o job",
    )
    parser.add_argument(
        "cover", metavar="COVER", help="the photo that the seal shows, or the word rosette for a pattern"
    )
    mark = parser.add_mutually_exclusive_group(required=True)
    mark.add_argument("--mark", metavar="IMAGE", help="the picture to hide")
    mark.add_argument("--text", help="the words to hide")
    parser.add_argument("-o", "--output", required=True, metavar="JOB", help="the folder to write; keep it private")
    parser.add_argument("--compact", action="store_true", help="make the small seal that `issue` makes")
    parser.add_argument(
        "--cover2", metavar="IMAGE", help="another photo for share 2, the picture that reveals what is hidden"
    )
    parser.add_argument(
        "--field",
        action="append",
        type=name_and_value,
        metavar="NAME=VALUE",
        help="something to print on the page and show to whoever checks it; may be repeated",
    )
    parser.add_argument("--seed", type=int, metavar="N", help="make the job repeatable, and guessable: for tests only")
    parser.add_argument("--force", action="store_true", help="replace an existing job")
    add_seal_options(parser, usual_template="sheet")


def run(args: argparse.Namespace) -> int:
    from printsafe.api.create import create

    made = create(
        None if args.cover == "rosette" and not os.path.exists(args.cover) else args.cover,
        args.output,
        mark=args.mark,
        text=args.text,
        cover2=args.cover2,
        fields=dict(args.field or ()),
        compact=args.compact,
        seed=args.seed,
        force=args.force,
        **seal_options(args),
    )
    warn(made.warnings)
    emit(
        args,
        made,
        f"Created {made.job}: seal {made.id}, {made.cells[0]} × {made.cells[1]} cells, "
        f"{made.size_mm[0]:.0f} × {made.size_mm[1]:.0f} mm.",
        f"The pair reveals the mark with CDR {made.cdr:.3f} and CB-CDR {made.cb_cdr:.3f}; "
        f"see {made.job / 'preview.png'}.",
        f"Print {made.job / 'share1.pdf'} at 100% and {made.printer_dpi} dpi. Keep the rest of the folder private.",
    )
    return 0
