"""A table in a CSV file or a workbook: where its headings are, and the rows under them."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.files.encodings import find_encoding
from printsafe.files.tables.csv_rows import SEPARATORS, csv_rows
from printsafe.files.tables.headings import Expected, Header, Lines, field_names, find_header
from printsafe.files.tables.headings import field_name as field_name
from printsafe.files.tables.headings import tidy_heading as tidy_heading
from printsafe.files.tables.workbooks import read_workbook
from printsafe.files.tables.worksheets import Worksheet
from printsafe.files.versioned import read_error
from printsafe.limits import MAX_COLUMNS, MAX_ROWS

Records = StrPath | Iterable[Mapping[str, object]]


class TableRow(NamedTuple):
    """`values` go by field name. `fault` says why they cannot be trusted, if they cannot."""

    line: int
    values: dict[str, str]
    fault: str | None


@dataclass(frozen=True)
class Spreadsheet:
    """An open table. `headings` has each column's heading as it was typed, by its field name."""

    path: Path
    headings: dict[str, str]
    warnings: tuple[str, ...]
    hidden_lines: Set[int]
    hidden_columns: Set[str]
    _header: Header
    _lines: Callable[[], Lines]
    _separator: str | None

    def rows(self) -> Iterator[TableRow]:
        """The rows, read as they are asked for. Empty rows are left out."""
        count, columns = 0, field_names(self._header.cells)
        for line, cells in self._lines():
            if line <= self._header.line or field_names(cells) in self._header.rows:  # joined files repeat the header
                continue
            count += 1
            if count > MAX_ROWS:
                raise InputError(f"{self.path}: over {MAX_ROWS:,} rows; split it into several files")
            fault = None
            if len(cells) > len(columns) and self._separator:  # in a workbook, that is only a note in the margin
                fault = (
                    f"{len(cells)} values under {len(columns)} headings; "
                    f"add the heading, or put quotes round a value that holds {self._separator!r}"
                )
            padded = [*cells, *[""] * len(columns)]
            yield TableRow(line, {name: cell for name, cell in zip(columns, padded, strict=False) if name}, fault)


def open_spreadsheet(records: Records, *, expected: Expected, encoding: str | None = None) -> Spreadsheet:
    """Find the table in a file, or take rows in memory. Names that are `expected` tell headings from a title."""
    if not isinstance(records, str | os.PathLike):
        return _open_mappings(records)
    path = Path(records)
    sheets = read_workbook(path)
    return _open_csv(path, expected, encoding) if sheets is None else _open_workbook(path, sheets, expected)


def _open_mappings(records: object) -> Spreadsheet:
    from printsafe.files.tables.mappings import NAME, read_mappings

    # A bare name, so that the photos which the rows name are looked for in the current folder.
    path, warnings = Path(NAME), list[str]()
    keys, sheet = read_mappings(records)
    if not sheet.rows:
        raise InputError(f"{path}: empty; give a dict for each document")
    header = Header((0, 0), 0, keys)
    headings = _headings(path, header, warnings)
    return Spreadsheet(path, headings, tuple(warnings), set(), set(), header, sheet.rows.items, None)


def _open_csv(path: Path, expected: Expected, encoding: str | None) -> Spreadsheet:
    try:
        encoding, warnings = find_encoding(path, encoding)
    except OSError as error:
        raise read_error(path, error) from error
    headers = {
        separator: header
        for separator in SEPARATORS
        if (header := find_header(csv_rows(path, encoding, separator, strict_after=None), expected))
    }
    if not headers:
        raise _empty(path)
    separator, header = max(headers.items(), key=lambda found: found[1].likeness)
    headings = _headings(path, header, warnings)
    lines = partial(csv_rows, path, encoding, separator, strict_after=header.line)
    return Spreadsheet(path, headings, tuple(warnings), set(), set(), header, lines, separator)


def _open_workbook(path: Path, sheets: list[Worksheet], expected: Expected) -> Spreadsheet:
    tables = [
        (sheet, header) for sheet in sheets if (header := find_header(sheet.rows.items(), expected, sheet.merged))
    ]
    if not tables:
        raise _empty(path)
    sheet, header = max(tables, key=lambda table: table[1].likeness[0] > 0)
    others = ", ".join(repr(other.name) for other in sheets if other is not sheet)
    warnings = [f"{path}: the sheet {sheet.name!r} is read, and not {others}; put the one to read first"] * bool(others)
    headings = _headings(path, header, warnings)
    if any(len(cells) > len(header.cells) for line, cells in sheet.rows.items() if line > header.line):
        warnings.append(f"{path}: cells to the right of the last heading are left out")
    warnings += _doubts(path, sheet, header)
    hidden = {name for index, name in enumerate(field_names(header.cells)) if index in sheet.hidden_columns}
    return Spreadsheet(path, headings, tuple(warnings), sheet.hidden_rows, hidden, header, sheet.rows.items, None)


def _doubts(path: Path, sheet: Worksheet, header: Header) -> Iterator[str]:
    """Where the table may not be what the sheet shows: once for each column and cause."""
    yield from (f"{path}: {warning}" for warning in sheet.warnings)
    if any(row > header.line for row in sheet.picture_rows):
        yield (
            f"{path}: the pictures that lie over the sheet are not read; "
            "place each in its cell (in Excel, Place in Cell), or give its file's name there"
        )
    told = set()
    for line, cells in sheet.rows.items():
        for column, (heading, cell) in enumerate(zip(header.cells, cells, strict=False)):
            doubt = getattr(cell, "doubt", None)
            is_used = heading and line > header.line and column not in sheet.hidden_columns
            if doubt and is_used and (column, doubt) not in told:
                told.add((column, doubt))
                yield f'{path}, line {line}: "{tidy_heading(heading)}" is read as {cell[:40]}, since {doubt}'


def _empty(path: Path) -> InputError:
    return InputError(f"{path}: empty; it needs a row of headings, and a row for each document")


def _headings(path: Path, header: Header, warnings: list[str]) -> dict[str, str]:
    columns = field_names(header.cells)
    if len(columns) > MAX_COLUMNS:
        raise InputError(f"{path}, line {header.line}: over {MAX_COLUMNS} columns; remove those that are not needed")
    if repeated := next((name for name in columns if name and columns.count(name) > 1), None):
        raise InputError(f"{path}, line {header.line}: two columns are headed {repeated!r}; rename one")
    if len(header.rows) > 1:
        joined = ", ".join(filter(None, map(tidy_heading, header.cells)))
        warnings.append(f"{path}: the headings take {len(header.rows)} lines, and are read as: {joined}")
    if "" in columns:
        warnings.append(f"{path}: column {columns.index('') + 1} has no heading, and is left out")
    return {name: tidy_heading(cell) for name, cell in zip(columns, header.cells, strict=True) if name}
