"""A format code, taken apart. Whatever has no certain meaning here raises NotUnderstood, and is never guessed at."""

import locale
import operator
import re
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

_TOKEN = re.compile(
    r"""(?P<quoted>"[^"]*"|\\.) | (?P<bracket>\[[^\]]*\]) | (?P<padding>[_*].)
      | (?P<general>general|g/(?:標準|通用格式)) | (?P<half>am/pm|a/p|上午/下午) | (?P<power>e[+-](?=[0#?]))
      | (?P<date>y+|m+|d+|h+|s+|e+|g+|bb+|a{3,}) | (?P<place>[0#?]) | (?P<sign>[.,%/;@]) | (?P<bare>.)""",
    re.IGNORECASE | re.DOTALL | re.VERBOSE,
)
_COLOUR = re.compile(r"black|blue|cyan|green|magenta|red|white|yellow|color ?\d+")
_CONDITION = re.compile(r"(<=|>=|<>|<|>|=) ?(-?\d+\.?\d*)")
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq, "<>": operator.ne}
_LONGEST = 255  # Excel's own limit
# The zero of each script whose digits a format can ask for, from number 2 on.
_ZEROS = dict(
    enumerate("\u0660\u06f0\u0966\u09e6\u0a66\u0ae6\u0b66\u0be6\u0c66\u0ce6\u0d66\u0e50\u0ed0\u0f20\u1040", 2)
)

Kind = Literal["text", "general", "half", "power", "date", "elapsed", "place", "sign", "bare"]


class NotUnderstood(Exception):
    pass


class Token(NamedTuple):
    """`text` is shown as it is. `bare` is too, but had no quotes, so it may be a code in another language."""

    kind: Kind
    text: str

    def is_sign(self, sign: str) -> bool:
        return self == ("sign", sign)


class Region(NamedTuple):
    """What `[$-…]` asks for. `language` is empty if it is left to the computer, and `calendar` is Windows's number."""

    language: str = ""
    calendar: int = 0
    zero: str = "0"

    def digits(self, text: str) -> str:
        return text if self.zero == "0" else text.translate({48 + n: ord(self.zero) + n for n in range(10)})


class Condition(NamedTuple):
    test: str
    bound: Decimal

    def holds(self, number: Decimal) -> bool:
        return _TESTS[self.test](number, self.bound)


@dataclass
class Section:
    """The part of a format, between semicolons, that serves some values."""

    tokens: list[Token] = field(default_factory=list)
    condition: Condition | None = None
    region: Region = field(default_factory=Region)
    is_understood: bool = True

    def has(self, *kinds: Kind) -> bool:
        return any(token.kind in kinds for token in self.tokens)

    @property
    def is_for_text(self) -> bool:
        return Token("sign", "@") in self.tokens

    @property
    def is_for_moments(self) -> bool:
        return self.has("date", "elapsed", "half")


@lru_cache(maxsize=1024)
def sections(code: str) -> tuple[Section, ...]:
    parts = [Section()]
    for found in _TOKEN.finditer(code[:_LONGEST] or "General"):
        kind, text, part = found.lastgroup, found[0], parts[-1]
        if text == ";":
            parts.append(Section())
        elif kind == "quoted":
            part.tokens.append(Token("text", text[1:-1] if text[0] == '"' else text[1]))
        elif kind == "bracket":
            try:
                _take_bracket(text[1:-1], part)
            except NotUnderstood:
                part.is_understood = False
        elif kind != "padding":
            part.is_understood &= text not in '"[]\\'  # one that is never closed
            part.tokens.append(Token(kind, text.lower() if kind == "date" else text))  # type: ignore[arg-type]
    if len(parts) > 4 or len(code) > _LONGEST:
        return (Section(is_understood=False),)
    return tuple(parts)


def _take_bracket(inside: str, section: Section) -> None:
    if inside.startswith("$"):
        currency, _, tag = inside[1:].partition("-")
        section.tokens.append(Token("text", currency))
        section.region = _region(tag) if tag else section.region
    elif condition := _CONDITION.fullmatch(inside):
        section.condition = Condition(condition[1], Decimal(condition[2]))
    elif re.fullmatch("h+|m+|s+", inside.lower()):
        section.tokens.append(Token("elapsed", inside.lower()))
    elif not _COLOUR.fullmatch(inside.lower()):
        raise NotUnderstood


def _region(tag: str) -> Region:
    """Either hexadecimal, as digits, calendar and language, or a language's name with the first two after a comma."""
    name, _, options = tag.partition(",")
    if re.fullmatch("[0-9A-Fa-f]{1,8}", tag):
        extras, language = divmod(int(tag, 16), 1 << 16)
        # 0xF800 and 0xF400 are the computer's own date and time.
        name = "" if language in (0, 0x400, 0x800, 0xF400, 0xF800) else _language_numbered(language)
    else:
        extras = -1
        with suppress(ValueError):
            extras = int(options or "0", 16)
        name = re.sub("(^|-)x-(sys|euro|xbt).*", "", name).replace("-", "_")
    script, calendar = divmod(extras, 256)
    if script not in (0, 1, *_ZEROS):
        raise NotUnderstood
    return Region(name, calendar & 0x7F, _ZEROS.get(script, "0"))


def _language_numbered(number: int) -> str:
    # The low ten bits are the language, and the rest its country.
    return locale.windows_locale.get(number) or locale.windows_locale.get(number & 0x3FF | 0x400, "unknown")


def section_for(number: Decimal, parts: tuple[Section, ...]) -> tuple[Section, bool]:
    """The section that serves a number, and whether a minus sign goes before what it shows."""
    if len(parts) == 4 or (len(parts) > 1 and parts[-1].is_for_text):
        parts = parts[:-1]
    zero = Decimal(0)
    implied = [Condition(">" if len(parts) == 3 else ">=", zero), Condition("<", zero)][: len(parts) - 1]
    conditions = [part.condition or usual for part, usual in zip(parts, [*implied, None], strict=True)]
    index = next((index for index, one in enumerate(conditions) if not one or one.holds(number)), None)
    if index is None or not parts[index].is_understood:
        raise NotUnderstood
    # A section that serves only negative numbers says so in its own way, such as with brackets.
    own, first = conditions[index], conditions[0]
    if own:
        is_negative = own.test in ("<", "<=", "=") and own.bound <= 0 and not own.holds(zero)
    else:
        is_negative = len(parts) == 2 and first is not None and first.test in (">", ">=") and first.bound <= 0
    return parts[index], number < 0 and not is_negative
