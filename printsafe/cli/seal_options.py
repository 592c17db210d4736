"""The options that `create` and `issue` share."""

import argparse
from collections.abc import Callable
from typing import Any

from printsafe.cli.command import Parser
from printsafe.cli.keygen import signing_options
from printsafe.halftone.names import DECODINGS, KERNELS, METHODS


def _place(text: str) -> tuple[float, float]:
    try:
        x, y = map(float, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not two numbers, such as 120,200") from None
    return x, y


def add_seal_options(parser: Parser, *, usual_template: str) -> Callable[..., object]:
    """Add the options, the everyday ones first, each under the name of the Python function's keyword.

    Returns the way to add more about finished PDFs.
    """
    usual_method = "cadeed-ni, or refined with --compact" if usual_template == "sheet" else "refined"
    page = parser.add_argument_group("the page")
    own = parser.add_argument_group("sealing a PDF that is already filled in")
    seal = parser.add_argument_group("the seal and the printer")
    research = parser.add_argument_group("film and research (an office needs none of these)")
    strength, cell = research.add_mutually_exclusive_group(), research.add_mutually_exclusive_group()
    actions = [
        page.add_argument(
            "--template",
            metavar="NAME|FILE",
            help="your own design, as a PDF with {Name} and {seal} typed into it or as a TOML file; or one of "
            f"certificate, badge, card, cards, labels, sheet and film (default: {usual_template})",
        ),
        page.add_argument(
            "--language",
            metavar="TAG",
            help="the language of the wording and the dates: ar, de, en, es, fr, hi, pt, zh, or your own .po file",
        ),
        page.add_argument("--logo", metavar="IMAGE", help="your logo, for the page and for a seal with no photo"),
        page.add_argument("--check-url", metavar="URL", help="print where to check the document, with a QR code"),
        page.add_argument("--paper", choices=("a4", "letter"), type=str.lower, help="a template's paper (default: a4)"),
        page.add_argument(
            "--font",
            action="append",
            metavar="FILE",
            help="a font that your design or your names need, if it is not installed; may be repeated",
        ),
        own.add_argument("--stamp", metavar="PDF", help="put the seal on this PDF, in place of a template"),
        own.add_argument("--page", type=int, metavar="N", help="the page that gets the seal (default: 1)"),
        own.add_argument(
            "--at",
            type=_place,
            metavar="X,Y",
            help="where the seal's top left corner goes, in mm from the page's left and top "
            "(default: near the bottom right corner)",
        ),
        seal.add_argument("--sign", metavar="KEY", help="sign the seal, so that anyone can check it with KEY.pub"),
        seal.add_argument(
            "--copy-check", action="store_true", help="add a fine pattern that tells an original from a photocopy"
        ),
        seal.add_argument("--printer-dpi", type=int, metavar="N", help="the printer's resolution (default: 600)"),
        seal.add_argument(
            "--profile", metavar="NAME|FILE", help="suit the seal to a printer that `printsafe calibrate` has measured"
        ),
        research.add_argument(
            "--cells",
            type=int,
            metavar="N",
            help="the picture's width in cells, its small black or white squares (default: what suits the page)",
        ),
        research.add_argument(
            "--squeeze", action="store_true", help="soften blacks and whites, if the hidden mark would not show in them"
        ),
        research.add_argument(
            "--film",
            metavar="JOB|IMAGE",
            help="let a see-through film that you already have reveal what this seal hides too",
        ),
        research.add_argument("--decode", choices=DECODINGS, help="xnor for scans (default); and for film on paper"),
        cell.add_argument("--cell-dots", type=int, metavar="N", help="printer dots along a cell's side (default: 6)"),
        cell.add_argument("--cell-dpi", type=float, metavar="X", help="cells an inch, in place of --cell-dots"),
        research.add_argument(
            "--method",
            choices=METHODS,
            metavar="NAME",
            help=f"{', '.join(METHODS)} (default: {usual_method})",
        ),
        strength.add_argument("--strength", type=float, metavar="X", help="the paper's T or λ (default: the method's)"),
        strength.add_argument(
            "--target-cb-cdr",
            type=float,
            metavar="X",
            help="use the least strength at which the hidden mark shows this clearly, from 0 to 1",
        ),
        research.add_argument(
            "--kernel", choices=KERNELS, metavar="NAME", help=f"{' or '.join(KERNELS)} (default: floyd-steinberg)"
        ),
    ]
    parser.set_defaults(seal_options=[action.dest for action in actions])
    return own.add_argument


def seal_options(args: argparse.Namespace) -> dict[str, Any]:
    """The options that were given, as keywords. The rest keep the Python function's defaults."""
    given = {name: value for name in args.seal_options if (value := getattr(args, name)) is not None}
    return given | signing_options(args)
