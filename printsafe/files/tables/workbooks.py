"""Opens a workbook of either kind, by its contents and not its name."""

import warnings
import zipfile
from pathlib import Path

from printsafe.errors import InputError
from printsafe.files.tables.worksheets import Worksheet
from printsafe.files.versioned import read_error
from printsafe.limits import MAX_WORKBOOK_BYTES

_ZIP, _OLD_OR_LOCKED = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_REMEDY = "save it as .xlsx, .ods or CSV, with no password"


def read_workbook(path: Path) -> list[Worksheet] | None:
    """The visible sheets that are not empty, or None if the file is not a workbook."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: not a file; give the name of a CSV file or a workbook")
        with open(path, "rb") as file:
            start = file.read(4)
    except OSError as error:
        raise read_error(path, error) from error
    if start == _OLD_OR_LOCKED:
        raise InputError(f"{path}: an .xls workbook, or one with a password; {_REMEDY}")
    if start != _ZIP:
        return None
    try:
        sheets = _read(path)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # neither zipfile nor openpyxl has one error type for a damaged file
        raise InputError(f"{path}: a damaged or locked workbook, or one of another kind; {_REMEDY}") from error
    for sheet in sheets:
        sheet.fill_merged()
    return sheets


def _read(path: Path) -> list[Worksheet]:
    with open(path, "rb") as file, warnings.catch_warnings(action="ignore"):  # openpyxl lists features that it skips
        parts = zipfile.ZipFile(file).infolist()
        if sum(part.file_size for part in parts if "media/" not in part.filename) > MAX_WORKBOOK_BYTES:
            raise InputError(f"{path}: the workbook unpacks to over {MAX_WORKBOOK_BYTES:,} bytes; save it as CSV")
        if any(part.filename == "content.xml" for part in parts):
            from printsafe.files.tables.ods import read_ods as read
        else:
            from printsafe.files.tables.xlsx import read_xlsx as read
        return [sheet for sheet in read(file) if sheet.rows]
