"""What every reader of workbooks gives: sheets of text."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from printsafe.files.memory import MemoryFile
from printsafe.limits import MAX_COLUMNS

NOT_CALCULATED = "#FORMULA!"  # stands for a formula that was saved without its result
PICTURE_NOT_READ = "#PICTURE!"  # for a picture that a formula fetches, or whose data is missing


class ShownText(str):
    """A cell's text, where there is more to know of it.

    `doubt` says why it may not be what the sheet shows. `typed` is the text before its format added words.
    `released` is the text by which registers know it: in Latin digits, and with no foreign names or calendar.
    """

    doubt: str | None = None
    typed: str | None = None
    released: str

    @classmethod
    def of(cls, text: str, *, doubt: str | None = None, typed: str | None = None, released: str = "") -> Self:
        cell = cls(text)
        cell.doubt, cell.typed, cell.released = doubt, typed, released or text
        return cell


class PictureCell(str):
    """A cell that holds a picture itself, and not its name. The text is the same whenever the picture is."""

    file: MemoryFile

    @classmethod
    def of(cls, file: MemoryFile) -> Self:
        cell = cls(f"picture {hashlib.sha256(file.data).hexdigest()[:16]}")
        cell.file = file
        return cell


class Merge(NamedTuple):
    """The first and last rows and columns of a merged cell."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass
class Worksheet:
    """A visible sheet. Rows go by the numbers that it shows, from 1, and columns count from 0."""

    name: str
    rows: dict[int, list[str]] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[Merge] = field(default_factory=list)
    picture_rows: list[int] = field(default_factory=list)  # where pictures float over the cells
    warnings: list[str] = field(default_factory=list)

    def add(self, number: int, cells: Sequence[str]) -> None:
        """Keep a row, unless it is empty. One column too many is kept, so that the table can be refused."""
        kept = trimmed(cells[: MAX_COLUMNS + 1])
        if kept:
            self.rows[number] = kept

    def put(self, number: int, column: int, text: str) -> None:
        """Change a cell of a row that is not empty."""
        if column <= MAX_COLUMNS and (cells := self.rows.get(number)):
            cells += [""] * (column + 1 - len(cells))
            cells[column] = text

    def fill_merged(self) -> None:
        """A cell that is merged down over several rows belongs to each of them."""
        last_row = max(self.rows, default=0)
        for top, bottom, column, _ in self.merged:
            for text in self.rows.get(top, [])[column : column + 1]:
                for number in range(top + 1, min(bottom, last_row) + 1):
                    self.put(number, column, text)


def trimmed(cells: Sequence[str]) -> list[str]:
    """The cells with plain line breaks and no spaces round them, and without the empty ones at the end."""
    tidy = (cell.replace("\r\n", "\n").replace("\r", "\n").strip() for cell in cells)
    kept = [cell if cell == text else text for cell, text in zip(cells, tidy, strict=True)]  # a ShownText stays one
    while kept and not kept[-1]:
        kept.pop()
    return kept
