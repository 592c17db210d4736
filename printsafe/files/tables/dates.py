"""The dates that a cell's text can mean. Which of two it does mean is for the caller to settle."""

import re
import unicodedata
from datetime import date
from typing import Literal, Self

from printsafe.files.tables.worksheets import ShownText

Order = Literal["day first", "month first", "plain"]

MONTHS = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")

_MONTH_NUMBERS = {name[:length].lower(): n for n, name in enumerate(MONTHS, 1) for length in (3, 4, 9)}
_FILLERS = {name[:length].lower() for name in WEEKDAYS for length in (3, 9)} | {"st", "nd", "rd", "th", "of"}
_TIME = re.compile(r"[ t]\d?\d:\d\d(:\d\d(\.\d+)?)? ?([ap]m|z)?$")
_LONGEST = 50  # characters


class DateText(ShownText):
    """A date as a workbook shows it, with the day that it holds. It `is_plain` if it is written as 2026-03-14."""

    day: date
    is_plain: bool

    @classmethod
    def on(cls, text: str, day: date, *, is_plain: bool = False) -> Self:
        shown = cls.of(text)
        shown.day, shown.is_plain = day, is_plain
        return shown


def readings(text: str) -> dict[Order, date]:
    """Each day that `text` can mean, by the order that gives it. Any time of day is ignored."""
    if isinstance(text, DateText):
        return {"plain": text.day}
    if len(text) > _LONGEST:
        return {}
    text = _TIME.sub("", unicodedata.normalize("NFKC", text).strip().lower())
    if not re.fullmatch(r"[a-z0-9 ,./年月日-]+", text):
        return {}
    parts = [part for part in re.findall(r"[a-z]+|\d+", text) if part not in _FILLERS]
    numbers = [part for part in parts if part.isdigit()]
    months = [_MONTH_NUMBERS[part] for part in parts if part in _MONTH_NUMBERS]
    if len(parts) != 3 or len(numbers) + len(months) != 3 or len(months) > 1:
        return {}
    tried: dict[Order, tuple[str, int | str, str]]
    if months:
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        tried = {"plain": (year, months[0], day)}
    elif len(numbers[0]) == 4:
        tried = {"plain": (numbers[0], numbers[1], numbers[2])}
    else:
        tried = {"day first": (numbers[2], numbers[1], numbers[0]), "month first": (numbers[2], numbers[0], numbers[1])}
    return {order: found for order, written in tried.items() if (found := _date(*written))}


def _date(year: str, month: int | str, day: str) -> date | None:
    if len(year) not in (2, 4):
        return None
    try:
        return date(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day))
    except (ValueError, OverflowError):
        return None
