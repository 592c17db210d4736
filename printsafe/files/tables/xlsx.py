"""Excel workbooks."""

from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from typing import IO, Any
from xml.etree.ElementTree import iterparse

import openpyxl
from openpyxl.utils import coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import from_excel

from printsafe.files.tables.number_formats import shown
from printsafe.files.tables.worksheets import NOT_CALCULATED, Worksheet
from printsafe.limits import MAX_COLUMNS

_LAST_ROW = 1_048_576  # Excel's own
_ASIAN_DATES = {*range(27, 32), 36, *range(50, 59)}  # built-in formats that openpyxl takes for plain numbers


def read_xlsx(file: IO[bytes]) -> Iterator[Worksheet]:
    with closing(openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)) as book:
        for source in book.worksheets:
            if source.sheet_state != "visible":
                continue
            sheet = Worksheet(source.title)
            with source._get_source() as xml:  # openpyxl's streaming reader passes over all that this finds
                uncalculated = _survey(xml, sheet)
            source.reset_dimensions()  # exporters often state them wrongly
            for number, cells in enumerate(islice(source.iter_rows(), _LAST_ROW), 1):
                texts = [_text(cell, book.epoch) for cell in cells[: MAX_COLUMNS + 1]]
                sheet.add(
                    number, [NOT_CALCULATED if (number, n) in uncalculated else t for n, t in enumerate(texts, 1)]
                )
            yield sheet


def _text(cell: Any, epoch: Any) -> str:
    if cell.value is None:
        return ""
    if isinstance(cell.value, int | float) and cell.style_array.numFmtId in _ASIAN_DATES:
        return shown(from_excel(cell.value, epoch), "yyyy-mm-dd")
    return shown(cell.value, cell.number_format)


def _survey(xml: IO[bytes], sheet: Worksheet) -> set[tuple[int, int]]:
    """Note what is hidden or merged, and return the row and column of each formula that has no saved result."""
    uncalculated, row = set(), 0
    for _, element in iterparse(xml):
        tag, is_hidden = element.tag.rpartition("}")[2], element.get("hidden") in ("1", "true")
        if tag == "c" and element.get("t", "n") == "n" and element.get("r") and element.find("{*}f") is not None:
            if not element.findtext("{*}v"):
                uncalculated.add(coordinate_to_tuple(element.get("r")))
        elif tag == "row":
            row = int(element.get("r", row + 1))
            sheet.hidden_rows.update([row] * is_hidden)
            element.clear()
        elif tag == "col" and is_hidden:
            sheet.hidden_columns.update(
                range(int(element.attrib["min"]) - 1, min(int(element.attrib["max"]), MAX_COLUMNS))
            )
        elif tag == "mergeCell":
            column, first, _, last = range_boundaries(element.get("ref"))
            sheet.merged.append((column - 1, first, last))
    return uncalculated
