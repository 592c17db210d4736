"""What every command's parser has in common."""

import argparse
import textwrap
from collections.abc import Callable
from typing import NoReturn, TypeAlias

from printsafe.errors import InputError

_WIDTH = 78  # the formatter that keeps the examples' lines wraps no description


class Parser(argparse.ArgumentParser):
    """Reports bad usage in one line, like any other bad input."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")


Commands: TypeAlias = "argparse._SubParsersAction[Parser]"


def name_and_value(text: str) -> tuple[str, str]:
    """The type of an option that takes NAME=VALUE."""
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE")
    return name, value


def add_command(
    commands: Commands,
    name: str,
    run: Callable[[argparse.Namespace], int],
    *,
    summary: str,
    example: str,
    details: str = "",
) -> Parser:
    """Add a command with `--json` and an example. `run` returns the exit status.

    The `summary` is also shown in the list of commands. `details` follow it in the command's own help.
    """
    parser = commands.add_parser(
        name,
        help=summary,
        description=textwrap.fill(f"{summary[0].upper()}{summary[1:]}. {details}", _WIDTH),
        epilog="example:\n" + "\n".join(f"  {line}" for line in example.splitlines()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        # An abbreviation that works today would break when a later option shares its start.
        allow_abbrev=False,
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON, for other programs")
    parser.set_defaults(run=run)
    return parser
