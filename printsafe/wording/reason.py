"""A reason: a stable code and its values, which can be worded in any language."""

from collections.abc import Mapping
from typing import Any, Self

from printsafe.wording.codes import WORDS, Code
from printsafe.wording.words import N_, Gettext, sentence


class Reason(str):
    """As a string it is the English wording. A value may be another reason, and is then translated with it."""

    code: Code
    form: str | None
    values: Mapping[str, object]

    def __new__(cls, code: Code, form: str | None = None, **values: object) -> Self:
        self = super().__new__(cls, "; ".join(filter(None, _parts(code, form, values, N_))))
        self.code, self.form, self.values = code, form, values
        return self

    def __getnewargs_ex__(self) -> tuple[tuple[Any, ...], dict[str, object]]:
        return (self.code, self.form), dict(self.values)

    def for_phone(self, gettext: Gettext = N_) -> tuple[str, str]:
        """The cause and the one thing to do, as sentences, for someone who holds a phone."""
        if own := WORDS[self.code].phone:
            return gettext(own[0]), gettext(own[1])
        cause, remedy = _parts(self.code, self.form, self.values, gettext)
        return sentence(cause, gettext), remedy and sentence(remedy, gettext)


def translated(text: str, gettext: Gettext) -> str:
    """A reason in another language. Any other text, such as an office's own note, stays as it is."""
    if not isinstance(text, Reason):
        return text
    return gettext("; ").join(filter(None, _parts(text.code, text.form, text.values, gettext)))


def code_of(text: str) -> Code | None:
    return text.code if isinstance(text, Reason) else None


def _parts(code: Code, form: str | None, values: Mapping[str, object], gettext: Gettext) -> tuple[str, str]:
    words = WORDS[code]
    cause = words.forms[form] if form else words.one if words.one and values["count"] == 1 else words.cause
    shown = {name: translated(value, gettext) if isinstance(value, str) else value for name, value in values.items()}
    return gettext(cause).format_map(shown), words.remedy and gettext(words.remedy).format_map(shown)
