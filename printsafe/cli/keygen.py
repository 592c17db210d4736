"""`printsafe keygen`, and the options of every command that signs."""

import argparse
import getpass
import sys
from collections.abc import Callable
from typing import Any

from printsafe.cli.command import Commands, add_command
from printsafe.cli.output import emit
from printsafe.errors import InputError


def add_commands(commands: Commands) -> None:
    parser = add_command(
        commands,
        "keygen",
        run,
        summary="make a key to sign your seals with, so that anyone can check them",
        example='printsafe keygen -o office.key --issuer "Harbour Sailing School" --passphrase',
    )
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="KEY",
        help="the file for your private key; the public key for checkers is written beside it, as KEY.pub",
    )
    parser.add_argument(
        "--issuer", required=True, metavar="NAME", help="your organisation's name, as checkers will see it"
    )
    parser.add_argument(
        "--passphrase",
        action="store_true",
        help="ask for a passphrase, and lock the key with it; if PRINTSAFE_PASSPHRASE is set, that is used instead",
    )


def run(args: argparse.Namespace) -> int:
    from printsafe.api.keys import keygen

    pair = keygen(args.output, args.issuer, passphrase=_new_passphrase if args.passphrase else None)
    emit(
        args,
        pair,
        f"Wrote {pair.key}, {'locked with your' if pair.locked else 'with no'} passphrase. "
        "Keep it private and back it up: whoever has it can issue in your name.",
        f"Give {pair.public} to checkers. They can confirm it by its fingerprint:",
        f"  {pair.fingerprint}",
    )
    return 0


def signing_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `--sign`. A passphrase is never an argument, which other users of the computer could see."""
    return {"sign": args.sign, "passphrase": passphrase_prompt(args.sign)}


def passphrase_prompt(key: str | None) -> Callable[[], str]:
    return lambda: _ask(f"Passphrase for {key}: ")


def _new_passphrase() -> str:
    first = _ask("New passphrase: ")
    if not first:
        raise InputError("--passphrase: none was typed; run this in a terminal, or set PRINTSAFE_PASSPHRASE")
    if _ask("The same again: ") != first:
        raise InputError("--passphrase: the two differ; try again")
    return first


def _ask(prompt: str) -> str:
    try:
        return getpass.getpass(prompt) if sys.stdin and sys.stdin.isatty() else ""
    except EOFError:
        return ""
