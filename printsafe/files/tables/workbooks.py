"""Opens a workbook of any kind, by its contents and not its name."""

import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from decimal import localcontext
from pathlib import Path
from typing import IO

from printsafe.errors import InputError
from printsafe.files.encodings import evident_encoding
from printsafe.files.tables.worksheets import Worksheet
from printsafe.files.versioned import read_error
from printsafe.limits import MAX_WORKBOOK_BYTES

_ZIP, _XLS = b"PK\x03\x04", (b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00")
_REMEDY = "save it as .xlsx, .ods or CSV, with no password"
_OPEN_AND_SAVE = "open it in a spreadsheet program, and save it as .xlsx or CSV"
# Other programs export these under the name .xls or .csv. Read as CSV, each line of markup would become a document.
_NOT_TABLES = {
    "a web page (HTML)": r"(?s)(?=<).*?<(!doctype html|html|head|body|table|meta|style|div|tr)\b|mime-version:",
    "an XML file": r"<\?xml|<[\w:]+(\s[^<>]*)?>\s*<",
    "a JSON file": r'\[\s*\{|\{\s*"',
    "a PDF": r"%PDF-",
    "a text document (RTF)": r"\{\\rtf",
    "a SYLK or DIF file": r"ID;P.*\s+[A-Z]{1,2};|TABLE\s+0,1\s",
}
_NOT_READ = {
    "workbook.bin": "a binary workbook (.xlsb)",
    "Document.iwa": "an Apple Numbers file",
    "word/document.xml": "a Word document",
}


def read_workbook(path: Path) -> list[Worksheet] | None:
    """The visible sheets that are not empty, or None if the file may be CSV."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: not a file; give the name of a CSV file or a workbook")
        with open(path, "rb") as file:
            start = file.read(4096)
    except OSError as error:
        raise read_error(path, error) from error
    if not start.startswith((_ZIP, *_XLS)):
        _refuse_markup(path, start)
        return None
    try:
        # openpyxl lists the features that it skips, and a caller may have set decimals to a few digits.
        with open(path, "rb") as file, warnings.catch_warnings(action="ignore"), localcontext(prec=28):
            read = _reader(path, file, is_zip=start.startswith(_ZIP))
            file.seek(0)
            sheets = [sheet for sheet in read(file) if sheet.rows]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # no library has one error type for a damaged file
        raise InputError(f"{path}: a damaged or locked workbook, or one of another kind; {_REMEDY}") from error
    for sheet in sheets:
        sheet.fill_merged()
    return sheets


def _refuse_markup(path: Path, start: bytes) -> None:
    text = start.decode(evident_encoding(start) or "latin-1", "ignore").lstrip()
    for kind, sign in _NOT_TABLES.items():
        if re.match(sign, text, re.IGNORECASE):
            raise InputError(f"{path}: {kind}, whatever its name says, and not a table; {_OPEN_AND_SAVE}")


def _reader(path: Path, file: IO[bytes], *, is_zip: bool) -> Callable[[IO[bytes]], Iterator[Worksheet]]:
    parts = zipfile.ZipFile(file).infolist() if is_zip else []
    size = sum(part.file_size for part in parts if "media/" not in part.filename) or path.stat().st_size
    if size > MAX_WORKBOOK_BYTES:
        raise InputError(f"{path}: the workbook unpacks to over {MAX_WORKBOOK_BYTES:,} bytes; save it as CSV")
    for ending, kind in _NOT_READ.items():
        if any(part.filename.endswith(ending) for part in parts):
            raise InputError(f"{path}: {kind}, which cannot be read; {_REMEDY}")
    if not is_zip:
        from printsafe.files.tables.xls import read_xls as read
    elif any(part.filename == "content.xml" for part in parts):
        from printsafe.files.tables.ods import read_ods as read
    else:
        from printsafe.files.tables.xlsx import read_xlsx as read
    return read
