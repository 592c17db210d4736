"""What a value says, apart from how a spreadsheet happens to write it.

Registers store hashes of gists. A value's gist must therefore never change, or its row would be issued again.
"""

import hashlib
import json
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from printsafe.files.tables.dates import readings
from printsafe.languages.dates import days_meant

_NUMBER = re.compile(r"'?[$€£¥]? ?([+-]?) ?[$€£¥]?(\d[\d.,' ]*?|[.,]\d+) ?(%?) ?[$€£¥]?")
_GROUPED = re.compile(r"([1-9]\d{0,2}([,' .])\d{3}(?:\2\d{3})*)([.,]\d+)?")
_CLOCK = re.compile(r"(.*?)[ t]?(\d?\d):(\d\d)(?::(\d\d)(?:\.0+)?)? ?([ap]m)?")
_PLAIN_MARKS = str.maketrans({"’": "'", "‘": "'", "“": '"', "”": '"', "–": "-", "—": "-", "−": "-", "ı": "i"})


@lru_cache(maxsize=4096)
def gist(value: str) -> str:
    """The same for `0041` and `41`, `14/03/2020` and `2020-03-14`, and `Ann` and `ANN`.

    A date's day and month may change places, as its text may not say which is which.
    """
    text = " ".join(unicodedata.normalize("NFKC", value).casefold().translate(_PLAIN_MARKS).split())
    if not re.search(r"\d", text):
        return text
    if clock := _CLOCK.fullmatch(text):
        hour = int(clock[2]) % 12 + 12 * (clock[5] == "pm") if clock[5] else int(clock[2])
        time = f"{hour}:{clock[3]}:{clock[4] or '00'}"
        return f"{_date(clock[1]) or clock[1]} {time}".removesuffix(" 0:00:00").strip()
    return _date(text) or _number(text) or text


def digest(pairs: Iterable[tuple[str, str]]) -> str:
    """A hash of named values, whatever their order. Empty ones do not count, so an empty new column changes nothing."""
    said = sorted((name, gist(value)) for name, value in pairs if value)
    return hashlib.sha256(json.dumps(said).encode()).hexdigest()[:32]


def is_other_day(old: str, new: str) -> bool:
    """Whether two values with one gist are different dates, and not one date written in two ways."""
    days, others = set(days_meant(str(old)).values()), set(days_meant(new).values())
    is_retyped = old != new and len(old) == len(new) and sorted(old) == sorted(new) and len(days) == len(others) == 2
    return bool(days and others) and (is_retyped or not days & others)


def is_recased(old: str, new: str) -> bool:
    """Whether someone mended the capitals, as in McDonald. All capitals, or none, is a spreadsheet's doing."""
    return old != new and old.casefold() == new.casefold() and not (new.isupper() or new.islower())


def _date(text: str) -> str | None:
    day = next(iter(readings(text).values()), None)
    return f"date {day.year % 100} {min(day.month, day.day)} {max(day.month, day.day)}" if day else None


def _number(text: str) -> str | None:
    if not (number := _NUMBER.fullmatch(text)):
        return None
    sign, digits, percent = number.groups()
    grouped = _GROUPED.fullmatch(digits)
    if grouped and (grouped[2] != "." or grouped[3] or digits.count(".") > 1):
        digits = grouped[1].replace(grouped[2], "") + (grouped[3] or "")
    if not (plain := re.fullmatch(r"(\d*)(?:[.,](\d*))?", digits)):
        return None
    whole, part = plain[1], plain[2] or ""
    if percent:
        whole, part = whole[:-2], whole[-2:].zfill(2) + part
    return f"{sign.strip('+')}{whole.lstrip('0') or 0}.{part.rstrip('0')}"
