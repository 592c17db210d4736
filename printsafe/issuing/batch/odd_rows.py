"""Rows that a table holds for its own sake, or by accident, and that must not become documents."""

import re
from collections.abc import Mapping

from printsafe.files.tables.worksheets import NOT_CALCULATED, PICTURE_NOT_READ
from printsafe.records.holder import is_name_heading

_ERROR = re.compile(
    r"#(N/A|NV|N/B|N/D|(REF|VALUE|NUM|NULL|DIV/0|SPILL|CALC|ERROR|FIELD|WERT|BEZUG|ZAHL|VALEUR|VALOR|¡\w+)!|(NAME|NOM)\?)"
    r"|#{3,}|Err:\d{3}"
)
_ROUNDED = re.compile(r"\d[.,]\d{1,5}E\+[1-9]\d")  # what Excel makes of a number of twelve digits or more
_TOTAL = re.compile(
    r"((grand|sub|overall)[ -]?)?(totals?|sum|average|mean|count|summe|gesamt|totale|totaal|итого|合计|合計)"
    r"( ?[:=(].*| (of|for|number|rows|records|students|participants|people|passed|staff)\b.*| [\d.,]+)?"
)
_FOOTNOTE = re.compile(
    r"(exported|generated|printed|created|updated|report|source|notes?|page)\b.*[:\d]|\d+ (rows|records)"
)
_NO_NAME = re.compile(r"n/a|null|none|unknown|tb[acd]|x{3,}|vacant|[-–—_?*`]+")
_UNIT = re.compile(
    r"[(\[].*[)\]]|[dmy]{1,4}([-/.][dmy]{1,4}){2}|%|-+|h|hrs|hours|days|years|points|kg|cm|text|string|date|number"
    r"|required|optional|e\.g\..*"
)


def oddity(values: Mapping[str, str], name: str | None, *, is_first: bool) -> str | None:
    """Why a row is no document, if it is not. `values` go by heading; `name` is None if the table has no names."""
    for heading, value in values.items():
        if value == NOT_CALCULATED:
            return f'"{heading}" is a formula with no result; open the workbook in a spreadsheet, recalculate and save'
        if value == PICTURE_NOT_READ:
            return f'"{heading}" has a picture that is not in the workbook; place it in the cell, or name its file'
        if _ERROR.fullmatch(value):
            return f'"{heading}" holds the spreadsheet error {value}; mend that cell'
        if _ROUNDED.fullmatch(value):
            return f'"{heading}" was rounded to {value} by a spreadsheet; type it again, in a cell set to text'
    filled = [value.lower() for value in values.values() if value]
    label = name.lower() if name and any(map(str.isalpha, name)) else next(iter(filled), "")
    if _TOTAL.fullmatch(label):
        return "it is a total, not a holder"
    if len(filled) == 1 < len(values) and _FOOTNOTE.match(label):
        return "it is a note under the table, not a holder"
    if is_first and filled and all(map(_UNIT.fullmatch, filled)):
        return "it gives the columns' units, not a holder"
    if name is None:
        return None
    if not name:
        return "the name is blank"
    if is_first and is_name_heading(name.lower()):
        return "it is a second line of headings, not a holder"
    if re.search(r"\?\?|\ufffd|\?\w|\w\?", name):
        return "the name lost its letters when the table was saved; type it again, and save as CSV UTF-8 or .xlsx"
    if _NO_NAME.fullmatch(name.lower()) and name != "Null":  # which is a surname
        return "that is not a name"
    return None
