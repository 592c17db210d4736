"""Excel 97 to 2003 workbooks. xlrd gives each cell's format, and what is hidden or merged, as newer readers do not."""

import io
from collections.abc import Iterator
from typing import IO, Any

import xlrd

from printsafe.files.tables.number_formats.cells import BUILT_IN, shown, unknown_format
from printsafe.files.tables.number_formats.moments import EPOCH_1900, EPOCH_1904
from printsafe.files.tables.worksheets import Merge, Worksheet


def read_xls(file: IO[bytes]) -> Iterator[Worksheet]:
    book = xlrd.open_workbook(file_contents=file.read(), formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    formats = [_format(book, style.format_key) for style in book.xf_list]
    epoch = EPOCH_1904 if book.datemode else EPOCH_1900

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        value = bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
        return shown(value, formats[cell.xf_index], epoch)

    for source in book.sheets():
        if source.visibility:
            continue
        sheet = Worksheet(
            source.name,
            hidden_rows={index + 1 for index, row in source.rowinfo_map.items() if row.hidden},
            hidden_columns={index for index, column in source.colinfo_map.items() if column.hidden},
            merged=[Merge(top + 1, bottom, left, right - 1) for top, bottom, left, right in source.merged_cells],
        )
        for index in range(source.nrows):
            sheet.add(index + 1, list(map(text, source.row(index))))
        yield sheet


def _format(book: Any, number: int) -> str:
    own = book.format_map.get(number)
    return BUILT_IN.get(number) or (own and own.format_str) or unknown_format(number)
