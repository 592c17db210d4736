"""The command `demo`."""

import argparse

from printsafe.cli.command import Commands, add_command
from printsafe.cli.output import emit, progress_bar
from printsafe.cli.verdict_lines import describe


def add_commands(commands: Commands) -> None:
    parser = add_command(
        commands,
        "demo",
        _demo,
        summary="see how it works, with no printer or scanner",
        details="This makes a certificate and two forgeries of it, and checks simulated scans of all three.",
        example="printsafe demo -o tour",
    )
    parser.add_argument(
        "-o", "--output", metavar="DIR", default="printsafe-demo", help="the folder to write (default: %(default)s)"
    )


def _demo(args: argparse.Namespace) -> int:
    from printsafe.api.demo import demo

    with progress_bar("demo") as progress:
        result = demo(args.output, progress=progress)
    assert result.changed
    emit(
        args,
        result,
        "A certificate was made, with a seal from a photo (Eileen Collins, by NASA; public domain).",
        "It was printed, folded, signed and scanned, all in simulation.",
        "The signature runs across the photo, so the match has a caveat, which asks a person to look there:",
        "",
        *describe(result.genuine),
        "",
        "A forger kept the seal, and changed one figure of the grade:",
        "",
        *describe(result.changed)[:3],
        "",
        "Another made a seal from the same picture, and set it in the genuine frame:",
        "",
        *describe(result.forgery)[:2],
        "",
        f"Open {result.picture} to see the three pages, and {result.report} for what a checker is shown.",
        f"{result.folder / 'job' / 'share1.pdf'} is the certificate, ready to print.",
    )
    verdicts = [one.verdict for one in (result.genuine, result.changed, result.forgery)]
    return 0 if verdicts == ["match", "altered", "mismatch"] else 1
