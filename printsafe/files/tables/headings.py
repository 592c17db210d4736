"""Which lines of a table hold its headings, and what each column is called."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from printsafe.files.tables.worksheets import Merge
from printsafe.limits import MAX_COLUMNS

_HEADER_WITHIN = 50  # rows that are not empty

Lines = Iterable[tuple[int, list[str]]]
Expected = Callable[[str], bool]


def field_name(heading: str) -> str:
    """A heading as the name of a field: `Date_of  Birth` is `date of birth`."""
    return tidy_heading(heading).lower()


def tidy_heading(heading: str) -> str:
    return " ".join(unicodedata.normalize("NFC", heading).replace("_", " ").replace("\ufeff", "").split())


def field_names(cells: Sequence[str]) -> tuple[str, ...]:
    """A format that adds words to a whole column's text is not meant for its heading."""
    return tuple(field_name(_typed(cell)) for cell in cells)


class Header(NamedTuple):
    """The headings, and the last line that they take. `likeness` counts the expected ones, and then all.

    `rows` has the names in each of their lines, by which they are known if joined files repeat them.
    """

    likeness: tuple[int, int]
    line: int
    cells: list[str]
    rows: tuple[tuple[str, ...], ...] = ()


def find_header(lines: Lines, expected: Expected, merged: Sequence[Merge] = ()) -> Header | None:
    """The first row with the most expected names or, if none has any, the first that is as wide as the table."""
    top = []
    for line, cells in islice(lines, _HEADER_WITHIN):
        names = field_names(cells[: MAX_COLUMNS + 1])
        distinct = set(names) - {""}
        top.append(Header((sum(map(expected, distinct)), len(distinct)), line, list(map(_typed, cells)), (names,)))
    most = max((row.likeness[0] for row in top), default=0)
    fitting = (
        n for n, row in enumerate(top) if (row.likeness[0] == most if most else len(row.cells) >= len(top[-1].cells))
    )
    index = next(fitting, None)
    if index is None:
        return None
    header = top[index]
    if index and _goes_on(top[index - 1], header, expected, merged) and _lacks_names(header, top[index - 1]):
        header = _joined(top[index - 1], header, expected, is_brief=True)
    for below in top[index + 1 : index + 3]:
        if _goes_on(header, below, expected, merged):
            header = _joined(header, below, expected, is_brief=False)
    return header


def _typed(cell: str) -> str:
    return getattr(cell, "typed", None) or cell


def _padded(upper: Header, lower: Header) -> tuple[list[str], list[str]]:
    width = max(len(upper.cells), len(lower.cells))
    return [*upper.cells, *[""] * width][:width], [*lower.cells, *[""] * width][:width]


def _groups(upper: list[str], lower: list[str]) -> list[int]:
    """For each column, the first of those that share its heading: one that is repeated, or left blank to its right."""
    starts: list[int] = []
    for index, (heading, under) in enumerate(zip(upper, lower, strict=True)):
        follows = index and under and lower[index - 1] and upper[starts[-1]] and heading in ("", upper[starts[-1]])
        starts.append(starts[-1] if follows else index)
    return starts


def _goes_on(header: Header, below: Header, expected: Expected, merged: Sequence[Merge]) -> bool:
    """Whether a line names the parts of some headings, and leaves the others alone."""
    if below.line != header.line + 1:
        return False
    upper, lower = _padded(header, below)
    # A tall cell in any other column may be a note in the margin.
    leading = {index for index, name in enumerate(field_names(upper)) if name and (expected(name) or not index)}
    if any(merge.top <= header.line < merge.bottom and merge.left in leading for merge in merged):
        return True
    starts = _groups(upper, lower)
    single = [index for index, start in enumerate(starts) if starts.count(start) == 1 and upper[index]]
    has_groups = len(set(starts)) < len(starts)
    return has_groups and bool(single) and all(lower[index] in ("", upper[index]) for index in single)


def _lacks_names(header: Header, above: Header) -> bool:
    names = field_names(_padded(above, header)[1])
    return "" in names or len(set(names)) < len(names)


def _joined(header: Header, below: Header, expected: Expected, *, is_brief: bool) -> Header:
    """`Marks` over `Theory` is `Marks Theory`. If `is_brief`, the upper word is added only where it is needed."""
    upper, lower = _padded(header, below)
    names, cells = field_names(lower), []
    for start, part, name in zip(_groups(upper, lower), lower, names, strict=True):
        group = upper[start]
        if not part or not group or part == group:
            cells.append(part or group)
        elif expected(field_name(f"{part} {group}")):  # "Name" over "First"
            cells.append(f"{part} {group}")
        else:
            cells.append(part if (is_brief or expected(name)) and names.count(name) == 1 else f"{group} {part}")
    return Header(max(header.likeness, below.likeness), below.line, cells, header.rows + below.rows)
