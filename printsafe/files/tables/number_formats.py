"""A value as Excel shows it under a number format (ECMA-376 part 1, 18.8.31). The libraries give only the value."""

import operator
import re
from datetime import date, datetime, time, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

from printsafe.files.tables.dates import MONTHS, WEEKDAYS, DateText

_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|am/pm|a/p|e[+-]|y+|m+|d+|h+|s+|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?\d+\.?\d*)\]")
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq, "<>": operator.ne}
_PADS = {"0": "0", "#": "", "?": ""}
_WIDE = Context(prec=1000, rounding=ROUND_HALF_UP)
# These show in the order of the computer that opens the file, which the file does not record.
_LOCAL_DATES = {"mm-dd-yy": "yyyy-mm-dd", "m/d/yy h:mm": "yyyy-mm-dd hh:mm", "General": "yyyy-mm-dd"}


def shown(value: object, code: str) -> str:
    """The text of a cell that holds `value` and has the number format `code`."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return _number(Decimal(f"{value:.15g}"), _sections(code))  # Excel keeps fifteen digits
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        code = "yyyy-mm-dd" if _has_foreign_names(code) else _LOCAL_DATES.get(code, code)
        return DateText.of(_moment(moment, timedelta(), _sections(code)[0]).strip(), moment.date())
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        return _moment(datetime.min + abs(value), abs(value), _sections(code)[0])
    return str(value)


def _sections(code: str) -> list[list[str]]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:255]):
        sections.append([]) if token == ";" else sections[-1].append(token)
    return sections


def _literal(token: str) -> str:
    if token[0] == "[":  # a colour, a condition, or a currency with its language
        return token[2:-1].split("-")[0] if token.startswith("[$") else ""
    return {'"': token[1:-1], "\\": token[1:], "_": "", "*": ""}.get(token[0], token)


def _number(number: Decimal, sections: list[list[str]]) -> str:
    if not number.is_finite():
        return "#NUM!"
    tokens, sign = _section_for(number, sections)
    number = abs(number) * 100 ** tokens.count("%")
    places = [index for index, token in enumerate(tokens) if token in _PADS]
    if not places:
        rounded = number if number == int(number) else Decimal(f"{number:.10g}")
        general = f"{rounded.normalize():f}"
        return sign + "".join(general if token.lower() in ("general", "@") else _literal(token) for token in tokens)
    if "/" in tokens and "?" in tokens:
        return sign + _fraction(number, "".join(tokens))
    if power := next((token for token in tokens if token.lower() in ("e+", "e-")), None):
        return f"{sign}{float(number):.{max(0, tokens[: tokens.index(power)].count('0') - 1)}E}"
    return sign + _digits(number, tokens, places)


def _section_for(number: Decimal, sections: list[list[str]]) -> tuple[list[str], str]:
    """The part of a format that serves this number, and the sign to put before it."""
    sign = "-" if number < 0 else ""
    conditions = [_CONDITION.search("".join(tokens)) for tokens in sections]
    if any(conditions):
        met = (not test or _TESTS[test[1]](number, Decimal(test[2])) for test in conditions)
        return next((tokens for tokens, is_met in zip(sections, met, strict=True) if is_met), ["General"]), sign
    index = 1 if number < 0 else 2 if number == 0 else 0
    return (
        (sections[index], "") if index and index < len(sections) and "@" not in sections[index] else (sections[0], sign)
    )


def _digits(number: Decimal, tokens: list[str], places: list[int]) -> str:
    point = tokens.index(".") if "." in tokens else len(tokens)
    before, after = [index for index in places if index < point], [index for index in places if index > point]
    text = [_literal(token) for token in tokens]
    is_grouped = bool(before) and "," in tokens[before[0] : before[-1]]
    for index, token in enumerate(tokens):
        if token == "," and index > places[0]:
            text[index] = ""
            number /= 1000 if index > places[-1] else 1
    whole, _, part = f"{number.quantize(Decimal(10) ** -len(after), context=_WIDE):f}".partition(".")
    whole, part = whole.lstrip("0"), part.rstrip("0")
    for place, index in enumerate(after):
        text[index] = part[place : place + 1] or _PADS[tokens[index]]
    if is_grouped:
        whole = re.sub(r"(?<=\d)(?=(\d{3})+$)", ",", whole.zfill(sum(tokens[index] == "0" for index in before)))
    for index in reversed(before):
        text[index], whole = whole[-1:] or _PADS[tokens[index]], whole[:-1]
    text.insert(before[0] if before else point, whole)
    return "".join(text)


def _fraction(number: Decimal, code: str) -> str:
    above, _, below = code.partition("/")
    whole = int(number) if " " in above.strip() else 0
    if fixed := re.match(r"[1-9]\d*", below):
        top, bottom = round((number - whole) * int(fixed[0])), int(fixed[0])
    else:
        top, bottom = Fraction(number - whole).limit_denominator(max(1, 10 ** below.count("?") - 1)).as_integer_ratio()
    return f"{whole or ''} {top}/{bottom}" if top % bottom else str(whole + top // bottom)


def _has_foreign_names(code: str) -> bool:
    language = re.search(r"\[\$-(\w+)", code.lower())
    is_english = not language or language[1].endswith(("09", "en", "f800", "x"))
    return not is_english and bool(re.search("mmm|ddd", code.lower()))


def _moment(moment: datetime, elapsed: timedelta, tokens: list[str]) -> str:
    codes = [token.lower() for token in tokens]
    hour = (moment.hour % 12 or 12) if {"am/pm", "a/p"} & set(codes) else moment.hour
    numbers = {"d": moment.day, "m": moment.month, "h": hour, "s": moment.second}
    month, weekday, half = MONTHS[moment.month - 1], WEEKDAYS[moment.weekday()], "AP"[moment.hour // 12]
    words = {
        "mmm": month[:3], "mmmm": month, "mmmmm": month[0], "ddd": weekday[:3], "dddd": weekday,
        "am/pm": f"{half}M", "a/p": half,
    }  # fmt: skip
    units = [code.strip("[]")[:1] if re.fullmatch(r"\[?[ymdhs]+\]?", code) else "" for code in codes]
    text = []
    for index, (code, unit) in enumerate(zip(codes, units, strict=True)):
        if code in words or not unit:
            text.append(words.get(code) or _literal(tokens[index]))
        elif code[0] == "[":
            text.append(str(int(elapsed.total_seconds()) // {"h": 3600, "m": 60}.get(unit, 1)).zfill(len(code) - 2))
        elif unit == "y":
            text.append(f"{moment.year:04}"[0 if len(code) > 2 else 2 :])
        else:
            is_minute = unit == "m" and ("".join(units[:index])[-1:] == "h" or "".join(units[index + 1 :])[:1] == "s")
            text.append(str(moment.minute if is_minute else numbers[unit]).zfill(len(code)))
    return "".join(text)
