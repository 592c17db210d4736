"""OpenDocument workbooks, which store each cell's text as it is shown."""

import zipfile
from collections.abc import Iterator
from datetime import date
from typing import IO
from xml.etree.ElementTree import Element, iterparse

from printsafe.files.tables.dates import DateText
from printsafe.files.tables.worksheets import NOT_CALCULATED, Merge, Worksheet
from printsafe.limits import MAX_COLUMNS, MAX_ROWS

_DRAW, _OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("drawing", "office", "style", "table", "text")
)
_SPACES = {f"{_TEXT}s": " ", f"{_TEXT}tab": " ", f"{_TEXT}line-break": "\n"}
_VALUES = ("string-value", "date-value", "value", "boolean-value")


def read_ods(file: IO[bytes]) -> Iterator[Worksheet]:
    hidden_styles: set[str | None] = set()
    sheet, row, column = Worksheet(""), 1, 0
    with zipfile.ZipFile(file) as archive, archive.open("content.xml") as xml:
        for _, element in iterparse(xml):
            is_hidden = element.get(f"{_TABLE}visibility", "visible") != "visible"
            if element.tag == f"{_STYLE}style" and element.find(f"*[@{_TABLE}display='false']") is not None:
                hidden_styles.add(element.get(f"{_STYLE}name"))
            elif element.tag == f"{_TABLE}table-column":
                start, column = column, column + _count(element, "columns-repeated")
                sheet.hidden_columns.update(range(start, min(column, MAX_COLUMNS)) if is_hidden else ())
            elif element.tag == f"{_TABLE}table-row":
                start, row = row, row + _count(element, "rows-repeated")
                cells = _cells(element, sheet, start)
                for number in range(start, min(row, start + 2 * MAX_ROWS - len(sheet.rows))) if any(cells) else ():
                    sheet.add(number, cells)
                    sheet.hidden_rows.update([number] * is_hidden)
                element.clear()
            elif element.tag == f"{_TABLE}table":
                sheet.name = element.get(f"{_TABLE}name", "")
                if element.get(f"{_TABLE}style-name") not in hidden_styles:
                    yield sheet
                sheet, row, column = Worksheet(""), 1, 0


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _cells(row: Element, sheet: Worksheet, number: int) -> list[str]:
    cells: list[str] = []
    for cell in row:
        if (span := _count(cell, "rows-spanned")) > 1:
            right = len(cells) + _count(cell, "columns-spanned") - 1
            sheet.merged.append(Merge(number, number + span - 1, len(cells), right))
        sheet.picture_rows += [number] * len(cell.findall(f"{_DRAW}frame/{_DRAW}image")[:1])
        text = _shown(cell) if cell.tag == f"{_TABLE}table-cell" else ""
        cells += [text] * min(_count(cell, "columns-repeated"), MAX_COLUMNS + 1 - len(cells))
    return cells


def _shown(cell: Element) -> str:
    paragraphs = cell.findall(f"{_TEXT}p")
    text = "\n".join(map(_words, paragraphs)).strip()
    if not paragraphs:  # some programs write the value alone
        values = (cell.get(f"{_OFFICE}{name}") for name in _VALUES)
        text = next((one for one in values if one is not None), NOT_CALCULATED if cell.get(f"{_TABLE}formula") else "")
    day = cell.get(f"{_OFFICE}date-value")
    return DateText.on(text, date.fromisoformat(day[:10])) if day and text else text


def _words(element: Element) -> str:
    inner = "".join(f"{_words(child)}{child.tail or ''}" for child in element)
    return _SPACES.get(element.tag) or f"{element.text or ''}{inner}"
