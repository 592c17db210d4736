"""Results to standard output; warnings and progress to standard error."""

import argparse
import json
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from printsafe.progress import Progress


def plain(text: object) -> str:
    """`text` on one line, with control characters spelled out so that it cannot steer the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in str(text))


def _path_as_text(value: object) -> str:
    if isinstance(value, os.PathLike):
        return str(value)
    raise TypeError(f"{type(value).__name__} has no JSON form")


def emit(args: argparse.Namespace, fields: Any, *lines: str) -> None:
    """Print one result: `fields` (a dict or dataclass) as a line of JSON under `--json`, or else `lines`."""
    _clear_bar()
    if args.json:
        import msgspec

        print(json.dumps(msgspec.to_builtins(fields, enc_hook=_path_as_text)), flush=True)
    else:
        print("\n".join(map(plain, lines)), flush=True)


def fail(message: object, status: int) -> int:
    """Print an error, and return `status`."""
    _clear_bar()
    print(f"printsafe: {plain(message)}", file=sys.stderr)
    return status


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"printsafe: warning: {plain(warning)}", file=sys.stderr)


@contextmanager
def progress_bar(label: str) -> Iterator[Progress | None]:
    """A progress callback that draws on a terminal, or None when standard error is not one."""
    if not sys.stderr.isatty():
        yield None
        return

    def draw(done: int, total: int) -> None:
        filled = min(30, 30 * done // max(total, 1))
        print(f"\r{label} [{'#' * filled:<30}] {done}/{total}", end="", file=sys.stderr, flush=True)

    try:
        yield draw
    finally:
        _clear_bar()


def _clear_bar() -> None:
    if sys.stderr.isatty():
        print(f"\r{' ' * 70}\r", end="", file=sys.stderr, flush=True)
