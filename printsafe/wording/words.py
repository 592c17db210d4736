"""How a reason is worded. The English is the message id in a gettext catalogue."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

Gettext = Callable[[str], str]
"""From an English message to its translation."""


def N_(english: str) -> str:
    """Marks a message for extraction, and leaves it in English until it is shown."""
    return english


def sentence(text: str, gettext: Gettext = N_) -> str:
    return text[:1].upper() + text[1:] + gettext(".")


@dataclass(frozen=True)
class Words:
    """A reason reads "cause; remedy", with its values in the braces.

    `one` replaces the cause when the value `count` is 1, and `forms` has other causes that a reason may ask for by
    name. `phone` is a cause and a remedy, as whole sentences, for when the usual ones suit only someone at a scanner.
    """

    cause: str
    remedy: str = ""
    one: str = ""
    forms: Mapping[str, str] = field(default_factory=dict)
    phone: tuple[str, str] | None = None
