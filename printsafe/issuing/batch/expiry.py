"""Each row's last day, from `--expires`. A date that can be read in two ways is settled by its column, or refused."""

import re
from dataclasses import dataclass
from datetime import date

from printsafe.errors import InputError
from printsafe.files.tables.dates import Order
from printsafe.files.tables.spreadsheets import Spreadsheet, field_name
from printsafe.languages.dates import days_meant

_LIKELY_HEADING = re.compile(
    r"expir|valid (until|till|to|through|thru)\b|renew(al)? (by|date|due)|gültig bis|ablauf|vencimiento|caducidad"
    r"|válido (hasta|até)|validade|valable jusqu|انتهاء|صالح حتى|समाप्ति|वैधता|有效期|到期"
)
_NEVER = ("", "-", "never", "none", "n/a", "no expiry")


@dataclass(frozen=True)
class Expiry:
    """One `day` for all rows, or a `column` with the orders that its own dates prove, or neither."""

    day: date | None = None
    column: str | None = None
    orders: frozenset[Order] = frozenset()

    def of(self, values: dict[str, str]) -> date | None:
        if self.column is None:
            return self.day
        text = values[self.column]
        if text.lower() in _NEVER:
            return None
        days = days_meant(text)
        if len(set(days.values())) > 1 and len(self.orders) == 1:
            return days[min(self.orders)]
        return _only_day(text, "its column mixes both orders" if self.orders else "no date in its column says which")


def plan_expiry(table: Spreadsheet, expires: str | None) -> Expiry:
    if expires is None:
        return Expiry()
    column = field_name(expires)
    if column in table.headings:
        days = (days_meant(row.values[column]) for row in table.rows())
        return Expiry(None, column, frozenset(o for found in days if len(found) == 1 for o in found if o != "plain"))
    if not days_meant(expires):
        listed = ", ".join(table.headings.values())[:200]
        raise InputError(f"--expires {expires}: not a date such as 2031-03-14, nor one of the columns: {listed}")
    return Expiry(_only_day(expires, "--expires does not guess"))


def expiry_hints(table: Spreadsheet, expiry: Expiry) -> list[str]:
    """A warning for a column that promises an end which the seals will not have."""
    likely = [heading for name, heading in table.headings.items() if _LIKELY_HEADING.search(name)]
    if not likely or expiry.column:
        return []
    then = f"expire on {expiry.day}, whatever it says" if expiry.day else "still match after that day"
    return [f'{table.path}: "{likely[0]}" is only text, so the seals {then}; to use it, add --expires "{likely[0]}"']


def _only_day(text: str, doubt: str) -> date:
    days = sorted(set(days_meant(text).values()))
    if not days:
        raise InputError(f"the expiry {str(text)!r} is not a date; write it as year-month-day, such as 2031-03-14")
    if len(days) > 1:
        raise InputError(f"the expiry {text} may be {days[0]} or {days[1]}, and {doubt}; write it as one of those")
    return days[0]
