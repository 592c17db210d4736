"""Rows that a Python caller holds in memory, as the text of a worksheet."""

import os
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time
from decimal import Decimal
from itertools import islice
from numbers import Integral, Real
from typing import Any
from uuid import UUID

import numpy as np

from printsafe.errors import InputError
from printsafe.files.inputs import input_file, is_one_picture
from printsafe.files.memory import MemoryFile
from printsafe.files.tables.dates import DateText
from printsafe.files.tables.worksheets import PictureCell, Worksheet
from printsafe.limits import MAX_ROWS

NAME = "<rows>"
_REMEDY = "give a table's path, or a list of dicts such as [{'name': 'Ada'}]"


def read_mappings(records: object) -> tuple[list[str], Worksheet]:
    """The keys of all the rows, in the order in which they appear, and the rows under them, numbered from 1."""
    rows = list(_mappings(records))
    headings = list(dict.fromkeys(key for row in rows for key in row))
    if odd := [key for key in headings if not isinstance(key, str)]:
        raise InputError(f"{NAME}: the key {odd[0]!r} is not text; name each column with a string")
    sheet = Worksheet(NAME)
    for number, row in enumerate(rows, 1):
        sheet.add(number, [_text(row.get(key), f"{NAME}, line {number}, {key!r}") for key in headings])
    return headings, sheet


def _mappings(records: object) -> Iterator[dict[Any, object]]:
    if hasattr(records, "columns"):
        raise InputError(f"{NAME}: a data frame is not a list of rows; with pandas, give `frame.to_dict('records')`")
    if not isinstance(records, Iterable) or hasattr(records, "keys") or is_one_picture(records):
        raise InputError(f"{NAME}: a value of type {type(records).__name__} is not a table; {_REMEDY}")
    for number, row in enumerate(islice(records, MAX_ROWS + 1), 1):
        if not hasattr(row, "keys"):  # all that `dict` asks, so a database's rows pass too
            raise InputError(f"{NAME}, line {number}: a value of type {type(row).__name__} is not a row; {_REMEDY}")
        yield dict(row)


def _text(value: Any, where: str) -> str:
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if is_one_picture(value):
        file = input_file(value, where)
        assert isinstance(file, MemoryFile)
        return PictureCell.of(file)
    if (
        value is None
        or type(value).__name__ == "NAType"
        or (isinstance(value, Real | Decimal | date) and value != value)
    ):
        return ""  # pandas leaves NA, NaN or NaT in an empty cell
    if isinstance(value, bool | np.bool_):
        return str(value).upper()
    if isinstance(value, datetime):
        return DateText.on(str(value.date() if value.time() == time() else value), value.date(), is_plain=True)
    if isinstance(value, date):
        return DateText.on(value.isoformat(), value, is_plain=True)
    if isinstance(value, Integral | time | UUID):
        return str(value)
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, float | np.floating):
        return np.format_float_positional(value, precision=15, fractional=False, trim="-")  # as a spreadsheet shows it
    raise InputError(f"{where}: a value of type {type(value).__name__} cannot be printed; give it as text")
