"""The rows of a CSV file, as spreadsheets save it. Every value stays text, so leading zeros are kept."""

import csv
import re
from collections.abc import Iterator
from pathlib import Path

from printsafe.errors import InputError
from printsafe.files.tables.worksheets import trimmed
from printsafe.files.versioned import read_error

SEPARATORS = ",;\t|"
_MAX_LINE = 1_000_000  # characters
_PROTECTED_NUMBER = re.compile(r'="(\d+)"')  # how exporters keep leading zeros from Excel


def csv_rows(path: Path, encoding: str, separator: str, *, strict_after: int | None) -> Iterator[tuple[int, list[str]]]:
    """Rows that are not empty, each with the line it starts on, trimmed of spaces and of empty cells at the end."""
    reader = csv.reader(
        _lines(path, encoding), delimiter=separator, skipinitialspace=True, strict=strict_after is not None
    )
    while True:
        line = reader.line_num + 1
        try:
            cells = trimmed([_value(cell) for cell in next(reader)])
        except StopIteration:
            return
        except csv.Error as error:
            if strict_after is None:
                return
            if line < strict_after:  # a title is free text
                continue
            raise InputError(f"{path}, line {line}: not valid CSV ({error}); check the quotes in that row") from error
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
