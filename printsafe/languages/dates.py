"""Dates as people write them in other languages, and in other digits."""

import re
import unicodedata
from datetime import date
from functools import cache

from printsafe.files.tables.dates import MONTHS, DateText, Order, readings
from printsafe.languages.language import Language

# Arabic names its months in three ways: in Egypt and the Gulf, in the Levant, and in the Maghreb.
_LOCALES = ("es", "fr", "de", "pt", "hi", "ar", "ar_SY", "ar_DZ", "ar_MA")
_WRITTEN = ("es", "fr", "de", "pt", "hi", "ar", "zh")  # an earlier run may have recorded a date in one of these
_FILLERS = re.compile(r"\b(del?|le|den|am|el|em)\b|(?<=\d) ?(er\b|\.?[oa°]\b|م$)|[،\u200e\u200f\u061c]|号")
_PLAIN_LETTERS = str.maketrans("أإآ", "ااا", "\u093c\u0301\u0302\u0308\u0327")
_HAN_DIGITS = str.maketrans("〇零一二三四五六七八九", "00123456789")
_LONGEST = 60  # characters


def days_meant(text: str) -> dict[Order, date]:
    """As `readings`, which knows only English, for the other languages that are shipped too."""
    if (found := readings(text)) or len(text) > _LONGEST or not re.search(r"[\d年]", text):
        return found
    plain = "".join(str(unicodedata.decimal(character, character)) for character in _plain(text))
    plain = re.sub(r"(\d?)十(\d?)", lambda tens: f"{tens[1] or 1}{tens[2] or 0}", plain.translate(_HAN_DIGITS))
    plain = _FILLERS.sub(" ", plain)
    if found := readings(plain):
        return found
    words, pattern = _month_names()
    return readings(pattern.sub(lambda name: f" {words[name[0]]} ", plain))


def written_out(text: str, language: Language | None) -> str:
    """`text` in the language, if it is one whole date that is beyond doubt; or else as it is."""
    if language is None or ":" in text or not (shown := days_meant(str(text))):
        return text
    if isinstance(text, DateText):
        return language.date(text.day)
    if (day := shown.get("plain")) is None:
        return text
    # Only its shape tells a date from a code such as 12-3-45. One in the office's own words and digits stays as typed.
    is_english = readings(text) and re.search(r"^\d{4}-\d\d-\d\d$|[A-Za-z].*\d{4}", text)
    return language.date(day) if is_english or any(text == Language(tag).date(day) for tag in _WRITTEN) else text


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKD", text.casefold().translate(_PLAIN_LETTERS)).translate(_PLAIN_LETTERS)


@cache
def _month_names() -> tuple[dict[str, str], re.Pattern[str]]:
    from babel.dates import get_month_names

    names = {
        _plain(name).rstrip(".॰"): MONTHS[number - 1]
        for locale in _LOCALES
        for width in ("abbreviated", "wide")
        for number, name in get_month_names(width, locale=locale).items()
    } | {
        "setiembre": "September",
        "janner": "January",
        "सितम्बर": "September",
        "नवम्बर": "November",
        "दिसम्बर": "December",
    }
    either = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    return names, re.compile(rf"(?<![^\W\d])({either})(?![^\W\d])")
