"""Excel workbooks, Strict ones too. openpyxl reads the values; its streaming reader passes over the rest."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing
from datetime import date, datetime
from typing import IO, Any
from xml.etree.ElementTree import Element, iterparse

import openpyxl
from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import range_boundaries
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet._reader import WorkSheetParser

from printsafe.files.tables.number_formats.cells import BUILT_IN, ISO_DATE, shown, unknown_format
from printsafe.files.tables.worksheets import NOT_CALCULATED, PICTURE_NOT_READ, Merge, Worksheet
from printsafe.files.tables.xlsx_pictures import PicturesInCells, floating_picture_rows, related
from printsafe.limits import MAX_COLUMNS

_LAST_ROW = 1_048_576  # Excel's own
_FIRST_CUSTOM_FORMAT = 164
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
_ESCAPES = re.compile(r"(?:_x[0-9A-Fa-f]{4}_)+")
_STALE = "the workbook asks for its formulas to be calculated again, so their results may be old; open it and save it"


def read_xlsx(file: IO[bytes]) -> Iterator[Worksheet]:
    file = _transitional(file)
    with closing(openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)) as book:
        archive = zipfile.ZipFile(file)
        main = next(part for kind, part in related(archive, "").values() if kind == "officeDocument")
        is_stale = _is_stale(archive.read(main))
        pictures = PicturesInCells(archive, main)
        formats = [_format(book, style.numFmtId) for style in book._cell_styles]
        for source in book.worksheets:
            if source.sheet_state == "visible":
                reader = _SheetReader(source, formats, pictures, is_stale=is_stale)
                with archive.open(source._worksheet_path) as xml:
                    sheet = reader.read(xml)
                sheet.picture_rows = floating_picture_rows(archive, source._worksheet_path)
                yield sheet


def _transitional(file: IO[bytes]) -> IO[bytes]:
    """A Strict workbook differs from the usual kind in its namespaces, which is all that stops openpyxl."""
    archive = zipfile.ZipFile(file)
    if not _STRICT.search(archive.read("_rels/.rels")):
        return file
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as changed:
        for name in archive.namelist():
            data = archive.read(name)
            if name.endswith((".xml", ".rels")):
                data = _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", data)
            changed.writestr(name, data)
    return copy


def _is_stale(workbook: bytes) -> bool:
    """Programs that write formulas without calculating them say so here. openpyxl assumes it when they do not."""
    return bool(re.search(rb"""fullCalcOnLoad=["'](1|true)|calc(Completed|OnSave)=["'](0|false)""", workbook))


def _format(book: Any, number: int) -> str:
    if number >= _FIRST_CUSTOM_FORMAT and (own := book._number_formats[number - _FIRST_CUSTOM_FORMAT :][:1]):
        return own[0] or "General"
    return BUILT_IN.get(number) or BUILTIN_FORMATS.get(number) or unknown_format(number)


def _unescaped(text: str) -> str:
    """Characters that XML cannot hold are written as `_x000D_`."""

    def characters(run: re.Match[str]) -> str:
        return bytes.fromhex(re.sub("[_x]", "", run[0])).decode("utf-16-be", "replace")

    return _ESCAPES.sub(characters, text) if "_x" in text else text


class _SheetReader:
    def __init__(self, source: Any, formats: list[str], pictures: PicturesInCells, *, is_stale: bool) -> None:
        self._sheet, self._epoch = Worksheet(source.title), source.parent.epoch
        self._formats, self._pictures, self._is_stale = formats or ["General"], pictures, is_stale
        self._values = WorkSheetParser(None, source._shared_strings, data_only=True)
        self._results: defaultdict[int, dict[int, object]] = defaultdict(dict)  # of formulas, by column and row
        self._arrays: list[tuple[int, int, int, int]] = []  # ranges that one formula fills

    def read(self, xml: IO[bytes]) -> Worksheet:
        sheet = self._sheet
        for _, element in iterparse(xml):
            tag = element.tag.rpartition("}")[2]
            if tag == "row":
                number, cells = self._values.parse_row(element)
                if number > _LAST_ROW:
                    break
                self._add_row(number, list(zip(cells, element, strict=True)))
                sheet.hidden_rows.update([number] * _is_hidden(element, "ht"))
                element.clear()
            elif tag == "col" and _is_hidden(element, "width"):
                first, last = int(element.attrib["min"]), int(element.attrib["max"])
                sheet.hidden_columns.update(range(first - 1, min(last, MAX_COLUMNS)))
            elif tag == "mergeCell":
                left, top, right, bottom = range_boundaries(element.get("ref"))
                sheet.merged.append(Merge(top, bottom, left - 1, right - 1))
        if self._is_stale:
            self._distrust_results()
        return sheet

    def _add_row(self, number: int, cells: list[tuple[dict[str, Any], Element]]) -> None:
        texts = {cell["column"]: self._text(number, cell, element) for cell, element in cells}
        width = min(max(texts, default=0), MAX_COLUMNS + 1)
        self._sheet.add(number, [texts.get(column, "") for column in range(1, width + 1)])

    def _text(self, row: int, cell: dict[str, Any], element: Element) -> str:
        value, column, formula = cell["value"], cell["column"], element.find("{*}f")
        if cell["data_type"] == "e" and (picture := self._pictures.in_cell(element.get("vm"))):
            return picture
        if formula is not None and re.search(r"\b(DISPIMG|IMAGE)\(", formula.text or ""):
            return PICTURE_NOT_READ
        if formula is not None and formula.get("t") == "array" and ":" in formula.get("ref", ""):
            self._arrays.append(range_boundaries(formula.get("ref")))
        if formula is not None or any(a <= column <= c and b <= row <= d for a, b, c, d in self._arrays[-50:]):
            if value is None and (element.get("t", "n") == "n" or element.find("{*}v") is None):
                return NOT_CALCULATED
            self._results[column][row] = value
        if cell["data_type"] == "e":
            return value or ""
        style = cell["style_id"] or 0
        code = self._formats[style] if style < len(self._formats) else "General"
        if cell["data_type"] == "d" and value is not None:
            code = ISO_DATE if code == "General" and isinstance(value, date) else code
            value = to_excel(value.replace(tzinfo=None) if isinstance(value, datetime) else value, self._epoch)
        return shown(_unescaped(value) if isinstance(value, str) else value, code, self._epoch.date())

    def _distrust_results(self) -> None:
        """Such a program stores 0, or nothing, for each result. Any other result it was given, and that may be old."""
        has_results = any(any(results.values()) for results in self._results.values())
        self._sheet.warnings += [_STALE] * has_results
        for column, results in self._results.items():
            if not any(results.values()):
                for row, value in results.items():
                    if value is not None or not has_results:
                        self._sheet.put(row, column - 1, NOT_CALCULATED)


def _is_hidden(element: Element, size: str) -> bool:
    return element.get("hidden") in ("1", "true") or element.get(size) == "0"
