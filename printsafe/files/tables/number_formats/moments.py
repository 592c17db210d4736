"""Dates, times and durations, which a workbook holds as a count of days."""

from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from functools import cache
from typing import Any, Literal, NamedTuple

from printsafe.files.tables.dates import MONTHS, WEEKDAYS
from printsafe.files.tables.number_formats.codes import NotUnderstood, Region, Section, Token

EPOCH_1900, EPOCH_1904 = date(1899, 12, 30), date(1904, 1, 1)

_SECONDS = {"h": 3600, "m": 60, "s": 1}
_JAPANESE, _TAIWANESE, _KOREAN, _THAI = 3, 4, 5, 7  # calendars, by Windows's numbers
_YEARS_AHEAD = {0: 0, 1: 0, 2: 0, _TAIWANESE: -1911, _KOREAN: 2333, _THAI: 543}
_JAPANESE_ERAS = (
    (date(2019, 5, 1), "R", "令和"),
    (date(1989, 1, 8), "H", "平成"),
    (date(1926, 12, 25), "S", "昭和"),
    (date(1912, 7, 30), "T", "大正"),
    (date(1868, 10, 23), "M", "明治"),
)
_ZERO, _POINT = Token("place", "0"), Token("sign", ".")


class Moment(NamedTuple):
    """`day` is None if the format shows only a time."""

    text: str
    day: date | None


def day_of(days: int, epoch: date) -> date:
    """Excel counts a 29 February 1900, and shows day 0, which a look-up of an empty cell gives, as 0 January."""
    if epoch == EPOCH_1900 and days in (0, 60):
        raise NotUnderstood
    try:
        return epoch + timedelta(days + (epoch == EPOCH_1900 and 0 < days < 60))
    except OverflowError:
        raise NotUnderstood from None


def moment_text(days: Decimal, section: Section, epoch: date) -> Moment:
    tokens, decimals = _with_decimals(section.tokens)
    units = _units(tokens)
    is_dated = any(unit and unit not in _SECONDS for unit in units)
    if abs(days) > 10**7:
        raise NotUnderstood
    # Fifteen digits of a day fall just short of the time that was typed, so round to milliseconds first.
    exact = round((days if is_dated else abs(days)) * 86_400, 3)
    ticks = int(exact.scaleb(decimals).to_integral_value(ROUND_HALF_UP))
    seconds, part = divmod(ticks, 10**decimals)
    day = day_of(seconds // 86_400, epoch) if is_dated else None
    hour = seconds // 3600 % 24
    clock = {"h": (hour % 12 or 12) if section.has("half") else hour, "m": seconds // 60 % 60, "s": seconds % 60}
    has_day = any(token.kind == "date" and token.text in ("d", "dd") for token in tokens)
    text = ["-" * (days < 0 and not is_dated and ticks > 0)]
    for (kind, code), unit in zip(tokens, units, strict=True):
        if kind == "elapsed":
            text.append(str(seconds // _SECONDS[unit]).zfill(len(code)))
        elif unit in clock:
            text.append(str(clock[unit]).zfill(min(2, len(code))))
        elif unit and day:
            text.append(_date_part(code, day, section.region, has_day=has_day))
        elif kind == "place":
            text.append(str(part).zfill(decimals)[: len(code)])
        elif kind == "half":
            text.append(_half(code, hour >= 12, section.region))
        else:
            text.append(code)
    return Moment("".join(text), day)


def _with_decimals(tokens: list[Token]) -> tuple[list[Token], int]:
    """The zeros of a second's decimals as one token, and their number. No other code of a number may be there."""
    joined: list[Token] = []
    for token in tokens:
        if token == _ZERO and joined and joined[-1].kind == "place":
            joined[-1] = Token("place", joined[-1].text + "0")
        elif token == _ZERO and joined[-1:] == [_POINT] and len(joined) > 1 and joined[-2].text[:1] == "s":
            joined.append(token)
        elif token.kind in ("place", "general", "power") or token.is_sign("@") or _may_be_a_code(token):
            raise NotUnderstood
        else:
            joined.append(token)
    return joined, max((len(token.text) for token in joined if token.kind == "place"), default=0)


def _may_be_a_code(token: Token) -> bool:
    """Other languages spell codes with other letters, as in JJJJ for a year. East Asian characters are only words."""
    return token.kind == "bare" and token.text.isalpha() and token.text < "\u3000" and token.text not in "TZ"


def _units(tokens: list[Token]) -> list[str]:
    """Each token's letter, or nothing. `m` is minutes after hours or before seconds, and elsewhere `M`, a month."""
    units = [token.text[0] if token.kind in ("date", "elapsed") else "" for token in tokens]
    for index, (kind, code) in enumerate(tokens):
        if units[index] == "m" and kind == "date":
            before, after = "".join(units[:index])[-1:], "".join(units[index + 1 :])[:1]
            units[index] = "m" if len(code) < 3 and (before == "h" or after == "s") else "M"
    return units


def _date_part(code: str, day: date, region: Region, *, has_day: bool) -> str:
    letter, length = code[0], len(code)
    language = region.language.lower()
    if region.calendar not in (_JAPANESE, *_YEARS_AHEAD):
        raise NotUnderstood  # lunar calendars, whose days differ between computers
    if letter in "dm" and length < 3:
        return str(day.day if letter == "d" else day.month).zfill(length)
    if letter == "m":
        name = _names(region.language, "months", "abbreviated" if length == 3 else "wide", has_day)[day.month]
        return name[0] if length == 5 else name
    if letter in "da":
        if letter == "a" and not language.startswith(("ja", "zh", "ko")):
            raise NotUnderstood  # elsewhere it is a year, as in dd/mm/aaaa
        return _names(region.language, "days", "abbreviated" if length == 3 else "wide", True)[day.weekday()]
    if letter == "b":
        return str(day.year + _YEARS_AHEAD[_THAI])[-4 if length > 2 else -2 :]
    calendar = region.calendar
    if letter in "eg" and calendar < _JAPANESE:
        calendar = _JAPANESE if language.startswith("ja") else _TAIWANESE if language == "zh_tw" else 0
        if not calendar and (letter == "g" or not language):
            raise NotUnderstood  # the era is that of the computer which opens the file
    if calendar in (_JAPANESE, _TAIWANESE):
        names, year = _era(day, calendar)
        if letter == "g":
            return names[min(length, 3) - 1]
        return "元" if year == 1 and "gannen" in language else str(year).zfill(2 if code == "ee" else 1)
    if letter == "g":
        raise NotUnderstood
    return f"{day.year + _YEARS_AHEAD[calendar]:04}"[2 if letter == "y" and length < 3 else 0 :]


def _era(day: date, calendar: int) -> tuple[tuple[str, str, str], int]:
    """The era's name in three lengths, and the year in it."""
    if calendar == _TAIWANESE and (year := day.year + _YEARS_AHEAD[_TAIWANESE]) > 0:
        return ("民國", "民國", "中華民國"), year
    for start, initial, name in _JAPANESE_ERAS if calendar == _JAPANESE else ():
        if day >= start:
            return (initial, name[0], name), day.year - start.year + 1
    raise NotUnderstood


def _half(code: str, is_afternoon: bool, region: Region) -> str:
    if len(code) == 5 and code.isascii():
        if region.language.startswith(("ja", "zh", "ko", "ar")):
            return _names(region.language, "day_periods", "abbreviated", True)["pm" if is_afternoon else "am"]
        code = code.upper()
    return code.split("/")[is_afternoon]


@cache
def _names(language: str, kind: str, width: Literal["abbreviated", "wide"], is_in_a_date: bool) -> Any:
    """Many languages inflect a month's name after its day."""
    if language.partition("_")[0] in ("", "en"):
        names = enumerate(MONTHS, 1) if kind == "months" else enumerate(WEEKDAYS)
        return {number: name[: 3 if width == "abbreviated" else None] for number, name in names}
    from babel import Locale, UnknownLocaleError

    try:
        names_by_use = getattr(Locale.parse(language.partition("_x_")[0]), kind)
    except (UnknownLocaleError, ValueError):
        raise NotUnderstood from None
    return dict(names_by_use["format" if is_in_a_date else "stand-alone"][width])
