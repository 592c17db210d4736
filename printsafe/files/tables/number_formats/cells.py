"""The text of a cell, from its value and its format. Where the format is in doubt, the plain value and the reason."""

import re
from dataclasses import replace
from datetime import date
from decimal import Decimal

from printsafe.files.tables.dates import DateText
from printsafe.files.tables.number_formats.codes import NotUnderstood, Region, Section, section_for, sections
from printsafe.files.tables.number_formats.moments import EPOCH_1900, Moment, moment_text
from printsafe.files.tables.number_formats.numbers import MOST_DIGITS, general, number_text
from printsafe.files.tables.worksheets import ShownText

ISO_DATE = "yyyy-mm-dd"

_DOLLARS = '_("$"* #,##0{0}_);_("$"* \\(#,##0{0}\\);_("$"* "-"_);_(@_)'
BUILT_IN = {
    # These follow the computer that opens the file, which the file does not record.
    **dict.fromkeys([14, *range(27, 32), 36, *range(50, 55), 57, 58, *range(71, 75), 81], ISO_DATE),
    22: f"{ISO_DATE} hh:mm",
    77: f"{ISO_DATE} hh:mm",
    # The libraries lack these, or have them wrong.
    32: "h:mm", 33: "h:mm:ss", 44: _DOLLARS.format(".00"), 47: "mm:ss.0", 55: ISO_DATE, 56: ISO_DATE,
}  # fmt: skip
"""Formats that a workbook gives by number alone."""

_LOST_DIGITS = f"a spreadsheet keeps only {MOST_DIGITS} digits of a number; type longer ones in cells set to text"


def unknown_format(number: int) -> str:
    """Stands for a built-in format whose meaning depends on the author's country."""
    return f"[number {number}]"


def shown(value: str | float | None, code: str, epoch: date = EPOCH_1900) -> str:
    """Dates are numbers here: days since `epoch`."""
    if value is None or value == "":
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str):
        return _text(value, code)
    number = Decimal(f"{Decimal(value):.{MOST_DIGITS}g}")
    if not number.is_finite():
        return "#NUM!"
    try:
        section, is_signed = section_for(number, sections(code))
        if section.is_for_moments:
            return _moment(number if is_signed else abs(number), section, code, epoch)
        plain = number_text(abs(number), section).strip()
    except NotUnderstood:
        return _plain(number, code, epoch)
    if is_signed and plain != number_text(Decimal(0), section).strip():  # what rounds to nothing has no sign
        plain = f"-{plain}"
    if abs(number) >= 10**MOST_DIGITS and not section.has("power"):
        return ShownText.of(plain, doubt=_LOST_DIGITS)
    return plain if section.region.zero == "0" else ShownText.of(section.region.digits(plain), released=plain)


def _text(value: str, code: str) -> str:
    parts = sections(code)
    last = parts[-1]
    if not (last.is_for_text or len(parts) == 4) or last.has("general") or not value.strip():
        return value
    if not last.is_understood or last.has("date", "elapsed", "half", "place", "power"):
        return ShownText.of(value.strip(), doubt=_doubt(code))
    text = "".join(value if token.is_sign("@") else token.text for token in last.tokens).strip()
    return ShownText.of(text, typed=value.strip()) if text and text != value.strip() else text


def _moment(days: Decimal, section: Section, code: str, epoch: date) -> str:
    plain, day = moment_text(days, section, epoch)
    text = section.region.digits(plain).strip()
    if day is None:
        return ShownText.of(text, released=plain.strip())
    result = DateText.on(text, day, is_plain=code.startswith(ISO_DATE))
    if re.search(r"\[\$-(?!\w*(09|en|f800|x)\b).*(mmm|ddd)", code.lower()):
        result.released = day.isoformat()
    elif section.region.calendar or section.region.zero != "0":
        gregorian = replace(section, region=Region(section.region.language))
        result.released = _try_moment(days, gregorian, epoch).text.strip() or text
    return result


def _try_moment(days: Decimal, section: Section, epoch: date) -> Moment:
    try:
        return moment_text(days, section, epoch)
    except NotUnderstood:
        return Moment("", None)


def _plain(number: Decimal, code: str, epoch: date) -> str:
    """A date or a time if the format is surely one, and otherwise the number."""
    first = sections(code)[0]
    letters = {token.text[0] for token in first.tokens if token.kind in ("date", "elapsed")}
    is_date = bool(letters & set("dy")) or not letters & set("hs")
    text, day = "", None
    if first.is_for_moments and not re.search("[0#?]", re.sub(r'"[^"]*"|\[[^\]]*\]|\\.|s\.0+', "", code)):
        time = " hh:mm:ss" if number != int(number) and letters & set("hs") else ""
        text, day = _try_moment(number, sections(ISO_DATE + time if is_date else "[h]:mm:ss")[0], epoch)
    result = DateText.on(text, day, is_plain=True) if day else ShownText.of(text or general(number))
    result.doubt = _doubt(code)
    return result


def _doubt(code: str) -> str:
    return f"the format {code[:60]!r} cannot be applied; choose a simpler format"
