"""CSV out, in a form that a spreadsheet shows as text and never runs."""

import csv
import io
from collections.abc import Iterable

from printsafe.files.atomic import StrPath, write_text


def _inert(value: object) -> object:
    if value is None or isinstance(value, int | float):
        return value
    text = str(value)
    is_formula = text.startswith(("\t", "\r")) or text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if is_formula else text


def csv_line(values: Iterable[object]) -> str:
    """One CSV record, without a line ending. None is empty; text that would be a formula gains an apostrophe."""
    line = io.StringIO()
    csv.writer(line).writerow(map(_inert, values))
    return line.getvalue().removesuffix("\r\n")


def write_csv(path: StrPath, header: Iterable[object], rows: Iterable[Iterable[object]]) -> None:
    """Replace `path` with a table in UTF-8."""
    text = "".join(f"{csv_line(row)}\r\n" for row in (header, *rows))
    # Without a byte-order mark, Excel reads anything beyond ASCII in the local code page.
    write_text(path, text if text.isascii() else f"\ufeff{text}")
