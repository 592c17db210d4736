"""Numbers as digits, fractions and powers of ten."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

from printsafe.files.tables.number_formats.codes import NotUnderstood, Section, Token

_WIDE = Context(prec=1000, rounding=ROUND_HALF_UP)
_POINT, _COMMA, _PERCENT, _SLASH, _TEXT = (Token("sign", sign) for sign in ".,%/@")
MOST_DIGITS = 15  # a spreadsheet keeps no more


def general(number: Decimal) -> str:
    """With no format: in full, where a narrow column would round it. Digits that were lost show as a power of ten."""
    if abs(number) >= 10**MOST_DIGITS:
        return f"{number:.5E}"
    return f"{(number if number == int(number) else Decimal(f'{number:.10g}')).normalize() + 0:f}"


def number_text(number: Decimal, section: Section) -> str:
    """`number` is not negative."""
    tokens = section.tokens
    if not section.has("place"):
        is_shown = section.has("general") or section.is_for_text
        if any(token.kind == "bare" and token.text.isalpha() for token in tokens) and not is_shown:
            raise NotUnderstood  # such as a date's codes in another language
        return "".join(general(number) if one.kind == "general" or one == _TEXT else one.text for one in tokens)
    if section.has("general") or section.is_for_text or tokens[0] == ("bare", "t"):  # `t` asks for Thai digits
        raise NotUnderstood
    number *= 100 if _PERCENT in tokens else 1
    if section.has("power"):
        return _with_power(number, tokens)
    return _fraction(number, tokens) if _is_fraction(tokens) else _digits(number, tokens)


def _places(tokens: list[Token]) -> list[int]:
    return [index for index, token in enumerate(tokens) if token.kind == "place"]


def _round(number: Decimal, decimals: int) -> Decimal:
    return number.quantize(Decimal(10) ** -decimals, context=_WIDE)


def _digits(number: Decimal, tokens: list[Token]) -> str:
    places = _places(tokens)
    if not places or tokens.count(_POINT) > 1 + (_POINT in tokens[places[-1] :]):
        raise NotUnderstood
    point = tokens.index(_POINT) if _POINT in tokens else len(tokens)
    before, after = [index for index in places if index < point], [index for index in places if index > point]
    text = [token.text for token in tokens]
    is_grouped, last = False, None
    for index, token in enumerate(tokens):
        if token != _COMMA:
            last = token
        elif last and (last.kind == "place" or last == _POINT):
            text[index] = ""
            if before and index < before[-1]:
                is_grouped = True
            elif index > places[-1]:
                number /= 1000
            else:
                raise NotUnderstood  # programs disagree
    whole, _, part = f"{_round(number, len(after)):f}".partition(".")
    zeros = [index for index in before if text[index] == "0"]
    whole = whole.lstrip("0").zfill(sum(index >= zeros[0] for index in before) if zeros else 0)
    part = part.rstrip("0")
    for place, index in enumerate(after):
        text[index] = part[place : place + 1] or ("0" if text[index] == "0" else "")
    if after and not any(text[index] for index in after):
        text[point] = ""  # Excel leaves the point standing, which nobody means
    digits = [
        digit + "," * (is_grouped and left % 3 == 0 and left > 0)
        for left, digit in zip(reversed(range(len(whole))), whole, strict=True)
    ]
    for index in reversed(before):
        text[index] = digits.pop() if digits else ""
    text.insert(before[0] if before else point, "".join(digits))
    return "".join(text)


def _with_power(number: Decimal, tokens: list[Token]) -> str:
    at = next(index for index, token in enumerate(tokens) if token.kind == "power")
    front, letter, sign, back = tokens[:at], tokens[at].text[0], tokens[at].text[1], tokens[at + 1 :]
    whole = len(_places(front[: front.index(_POINT)] if _POINT in front else front))
    decimals = len(_places(front)) - whole
    # With several places before the point, the power is a multiple of their number, as engineers write it.
    power = (number.adjusted() // whole * whole if whole else number.adjusted() + 1) if number else 0
    if _round(number.scaleb(-power), decimals) >= 10**whole:
        power += max(1, whole)
    sign = "-" if power < 0 else sign.strip("-")
    return f"{_digits(number.scaleb(-power), front)}{letter}{sign}{_digits(Decimal(abs(power)), back)}"


def _shape(tokens: list[Token]) -> str:
    """One character a token: `#` for a place, a digit or sign as it is, and a space for any other text."""
    is_kept = ("sign", "bare")
    return "".join("#" if one.kind == "place" else one.text if one.kind in is_kept else " " for one in tokens)


def _is_fraction(tokens: list[Token]) -> bool:
    return bool(re.search(r"# */ *[#1-9]", _shape(tokens))) and _SLASH in tokens


def _fraction(number: Decimal, tokens: list[Token]) -> str:
    parts = re.fullmatch(r"([^#]*(?:#[#,]*)??)([^#./]*)(#+) */ *([1-9][\d#]*|#+)([^#./]*)", _shape(tokens))
    if not parts or ("#" in parts[1] and not parts[2]):
        raise NotUnderstood
    front, gap, above, below, back = (tokens[slice(*parts.span(group))] for group in range(1, 6))
    fixed, is_mixed = _plain(below), "#" in parts[1]
    if fixed[0] in "123456789":
        if not fixed.isdigit():
            raise NotUnderstood
        top, bottom = int(_round(number * int(fixed), 0)), int(fixed)
    else:
        top, bottom = Fraction(number).limit_denominator(10 ** len(below) - 1).as_integer_ratio()
    whole, top = divmod(top, bottom) if is_mixed else (0, top)
    if is_mixed and not top:
        return _digits(Decimal(whole), [*front[:-1], Token("place", "0")]) + _plain(back)
    start = _digits(Decimal(whole), front) if is_mixed else _plain(front)
    between = _plain(gap) if not is_mixed or start[-1:].isdigit() else ""
    return f"{start}{between}{_digits(Decimal(top), above) or 0}/{bottom}{_plain(back)}"


def _plain(tokens: list[Token]) -> str:
    return "".join(token.text for token in tokens)
