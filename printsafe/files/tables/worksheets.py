"""What every reader of workbooks gives: sheets of text."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

from printsafe.files.memory import MemoryFile
from printsafe.limits import MAX_COLUMNS

NOT_CALCULATED = "#FORMULA!"  # stands for a formula that was saved without its result


class PictureCell(str):
    """A cell that holds a picture itself, and not its name. The text is the same whenever the picture is."""

    file: MemoryFile

    @classmethod
    def of(cls, file: MemoryFile) -> Self:
        cell = cls(f"picture {hashlib.sha256(file.data).hexdigest()[:16]}")
        cell.file = file
        return cell


@dataclass
class Worksheet:
    """A visible sheet. Rows go by the numbers that it shows, from 1, and columns count from 0."""

    name: str
    rows: dict[int, list[str]] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[tuple[int, int, int]] = field(default_factory=list)  # a column, and its first and last rows

    def add(self, number: int, cells: Sequence[str]) -> None:
        """Keep a row, unless it is empty. One column too many is kept, so that the table can be refused."""
        kept = trimmed(cells[: MAX_COLUMNS + 1])
        if kept:
            self.rows[number] = kept

    def fill_merged(self) -> None:
        """A cell that is merged down over several rows belongs to each of them."""
        last_row = max(self.rows, default=0)
        for column, first, last in self.merged:
            for value in self.rows.get(first, [])[column : column + 1]:
                for cells in filter(None, map(self.rows.get, range(first + 1, min(last, last_row) + 1))):
                    cells += [""] * (column + 1 - len(cells))
                    cells[column] = value


def trimmed(cells: Sequence[str]) -> list[str]:
    """The cells without spaces round them, and without the empty ones at the end."""
    kept = [cell if cell == cell.strip() else cell.strip() for cell in cells]  # `strip` would lose a DateText's day
    while kept and not kept[-1]:
        kept.pop()
    return kept
