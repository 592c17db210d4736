"""CSV in, as spreadsheets save it. Every value stays text, so leading zeros are kept."""

import csv
import re
import unicodedata
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.files.encodings import find_encoding
from printsafe.files.records import read_error
from printsafe.limits import MAX_ROWS

_SEPARATORS = ",;\t|"
_MAX_LINE = 1_000_000  # characters
_MAX_COLUMNS = 200
_HEADER_WITHIN = 50  # rows that are not empty
_PROTECTED_NUMBER = re.compile(r'="(\d+)"')  # how exporters keep leading zeros from Excel


def field_name(heading: str) -> str:
    """A heading as the name of a field: `Date_of  Birth` is `date of birth`."""
    return " ".join(unicodedata.normalize("NFC", heading).lower().replace("_", " ").replace("\ufeff", "").split())


@dataclass(frozen=True)
class Spreadsheet:
    """An open table. `columns` has an empty name for a column with no heading."""

    path: Path
    encoding: str
    separator: str
    header_line: int
    columns: tuple[str, ...]
    warnings: tuple[str, ...]

    def rows(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's line number and values, read as they are asked for. Empty rows are left out."""
        count = 0
        for line, cells in _records(self.path, self.encoding, self.separator, strict_after=self.header_line):
            if line <= self.header_line or _names(cells) == self.columns:  # joined files repeat the header
                continue
            count += 1
            if count > MAX_ROWS:
                raise InputError(f"{self.path}: over {MAX_ROWS:,} rows; split it into several files")
            if len(cells) > len(self.columns):
                raise InputError(
                    f"{self.path}, line {line}: {len(cells)} values under {len(self.columns)} headings; "
                    f"add the heading, or put quotes round a value that holds {self.separator!r}"
                )
            cells += [""] * (len(self.columns) - len(cells))
            yield line, {name: cell for name, cell in zip(self.columns, cells, strict=True) if name}


def open_spreadsheet(path: StrPath, *, expected: Collection[str], encoding: str | None = None) -> Spreadsheet:
    """Find a CSV file's encoding, separator and header. `expected` names help to tell the header from a title."""
    path = Path(path)
    encoding, warnings = find_encoding(path, encoding)
    candidates = []
    for separator in _SEPARATORS:
        records = _records(path, encoding, separator, strict_after=None)
        top = [(line, _names(cells)) for line, cells in islice(records, _HEADER_WITHIN)]
        candidates += [(separator, *row) for row in _possible_headers(top, expected)]
    if not candidates:
        raise InputError(f"{path}: empty; it needs a row of headings, and a row for each document")
    separator, line, columns = max(candidates, key=lambda found: _likeness(found[2], expected))
    if len(columns) > _MAX_COLUMNS:
        raise InputError(f"{path}, line {line}: over {_MAX_COLUMNS} columns; remove those that are not needed")
    repeated = next((name for name in columns if name and columns.count(name) > 1), None)
    if repeated:
        raise InputError(f"{path}, line {line}: two columns are headed {repeated!r}; rename one")
    if "" in columns:
        warnings.append(f"{path}: column {columns.index('') + 1} has no heading, and is left out")
    return Spreadsheet(path, encoding, separator, line, columns, tuple(warnings))


def _names(cells: list[str]) -> tuple[str, ...]:
    return tuple(map(field_name, cells))


def _likeness(names: tuple[str, ...], expected: Collection[str]) -> tuple[int, int]:
    return len(set(names).intersection(expected)), len(set(names) - {""})


def _possible_headers(
    top: list[tuple[int, tuple[str, ...]]], expected: Collection[str]
) -> list[tuple[int, tuple[str, ...]]]:
    """The first row with the most expected names or, if none has any, the first that is as wide as the table."""
    most = max((_likeness(names, expected)[0] for _, names in top), default=0)
    if most:
        return [row for row in top if _likeness(row[1], expected)[0] == most][:1]
    return [row for row in top if len(row[1]) >= len(top[-1][1])][:1]


def _records(path: Path, encoding: str, separator: str, *, strict_after: int | None) -> Iterator[tuple[int, list[str]]]:
    """Rows that are not empty, each with the line it starts on, trimmed of spaces and of empty cells at the end."""
    reader = csv.reader(
        _lines(path, encoding), delimiter=separator, skipinitialspace=True, strict=strict_after is not None
    )
    while True:
        line = reader.line_num + 1
        try:
            cells = [_value(cell) for cell in next(reader)]
        except StopIteration:
            return
        except csv.Error as error:
            if strict_after is None:
                return
            if line < strict_after:  # a title is free text
                continue
            raise InputError(f"{path}, line {line}: not valid CSV ({error}); check the quotes in that row") from error
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield line, cells


def _value(cell: str) -> str:
    cell = cell.strip()
    number = _PROTECTED_NUMBER.fullmatch(cell)
    return number[1] if number else cell


def _lines(path: Path, encoding: str) -> Iterator[str]:
    try:
        with open(path, encoding=encoding, newline="") as file:
            for number, line in enumerate(iter(lambda: file.readline(_MAX_LINE), ""), 1):
                if len(line) == _MAX_LINE or "\0" in line:
                    raise InputError(f"{path}, line {number}: not a row of text; save the table again as CSV")
                line = line.lstrip("\ufeff").rstrip("\x1a")
                # Excel takes `sep=;` as an instruction, not as a row.
                yield "\n" if number == 1 and re.fullmatch(r'"?sep=."?\s*', line) else line
    except UnicodeError as error:
        raise InputError(f"{path}: not text in {encoding}; save it as CSV UTF-8, or give --encoding") from error
    except OSError as error:
        raise read_error(path, error) from error
