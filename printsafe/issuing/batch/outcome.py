"""What a batch tells its user about each row."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from printsafe.errors import InputError
from printsafe.issuing.batch.fates import Decision, Fate
from printsafe.issuing.batch.rows import Unused, title

_MOST_NAMED = 10  # rows or files in a warning that is about many


@dataclass(frozen=True)
class RowFate:
    """What became of a row, or would in a dry run. `id` and `document` are those of its seal, once it has one."""

    line: int
    name: str
    fate: Fate
    note: str | None = None
    id: str | None = None
    document: str | None = None


class BadRowsError(InputError):
    """The rows that stop a batch. The message has them all on one line, and `lines` has a line for each reason."""

    lines: Sequence[str] = ()


def row_fates(decisions: Iterable[Decision], unused: Iterable[Unused]) -> list[RowFate]:
    fates = [RowFate(row.line, row.name, "refused" if row.is_fault else "skipped", row.reason) for row in unused]
    for one in decisions:
        seal = (one.seal.id, one.seal.document) if one.seal else (None, None)
        fates.append(RowFate(one.row.line, title(one.row.fields), one.fate, one.note, *seal))
    return sorted(fates, key=lambda fate: fate.line)


def require_none_refused(table: Path, fates: Sequence[RowFate]) -> None:
    """Raise InputError if a row is refused, or if all are skipped. It then lists every row that would get nothing."""
    bad = [fate for fate in fates if fate.fate == "refused"]
    if not bad and any(fate.fate != "skipped" for fate in fates):
        return
    lines = defaultdict(list)
    for fate in bad + [fate for fate in fates if fate.fate == "skipped"]:
        lines[fate.note].append(fate.line)
    (reason, (first, *alike)), *others = lines.items()
    rest = [f"line {_numbers(alike)}, likewise"] * bool(alike) + [f"line {_numbers(at)}: {why}" for why, at in others]
    error = BadRowsError(f"{table}, line {first}: {reason}" + (f" (also at fault: {' | '.join(rest)})" if rest else ""))
    error.lines = [f"{table}, line {_numbers(at)}: {why}" for why, at in lines.items()]
    raise error


def row_warnings(table: Path, decisions: Sequence[Decision], fates: Sequence[RowFate]) -> list[str]:
    """A warning for each row that did not simply get or have its document, and one for each thing that many share."""
    new = [one for one in decisions if one.fate in ("issued", "replaced")]
    firsts: dict[object, int] = {}
    groups = {
        "rows that repeat an earlier one get seals of their own": [
            one
            for one in new
            if firsts.setdefault((one.row.keys.said, one.row.keys.pictures), one.row.line) != one.row.line
        ],
        "rows that already have a seal, made with other options, get another; revoke any that is not wanted": [
            one for one in new if one.is_double
        ],
        "rows whose last day has passed will verify as expired": [
            one for one in new if one.row.expires and one.row.expires < date.today()
        ],
    }
    warnings = [f"{table}: {what}: {_named(rows)}" for what, rows in groups.items() if rows]
    doubles = {one.row.line for one in new if one.is_double}
    verbs = {"revoked": "held back, as ", "skipped": "skipped, as "}
    return warnings + [
        f"{table}, line {fate.line}{f' ({fate.name})' if fate.name else ''}: {verbs.get(fate.fate, '')}{fate.note}"
        for fate in fates
        if fate.note and fate.line not in doubles
    ]


def _numbers(lines: Iterable[int]) -> str:
    return ", ".join(map(str, lines))


def _named(decisions: Sequence[Decision]) -> str:
    return first_few([f"line {one.row.line} ({title(one.row.fields)})" for one in decisions])


def first_few(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")
