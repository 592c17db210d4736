"""The rows of a batch: what each will say, and the keys by which a later run knows it again."""

import hashlib
from bisect import bisect_left
from collections import deque
from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.files.images import IMAGE_SUFFIXES
from printsafe.files.memory import InputFile, MemoryFile
from printsafe.files.tables.spreadsheets import Spreadsheet, TableRow
from printsafe.files.tables.worksheets import PictureCell
from printsafe.files.versioned import read_error
from printsafe.issuing.batch.columns import MARK_COLUMNS, PHOTO_COLUMNS, Columns, first_of
from printsafe.issuing.batch.expiry import Expiry
from printsafe.issuing.batch.odd_rows import oddity
from printsafe.issuing.plain_values import digest, gist
from printsafe.issuing.version1 import Released
from printsafe.languages.dates import written_out
from printsafe.languages.language import Language
from printsafe.limits import MAX_TEXT
from printsafe.records.holder import holder_name, join_name
from printsafe.records.origin import RowKeys
from printsafe.typesetting.fonts import tidy_text

_MOST_LINES = 10  # in one warning


class Row(NamedTuple):
    """One document to issue. `mark` is text, or an image if `mark_is_image`. `stamp` is its own PDF.

    With no `photo`, its seal shows a rosette. `former` are its keys in a release that took its photo for a field.
    """

    line: int
    fields: dict[str, str]
    expires: date | None
    photo: InputFile | None
    has_own_photo: bool
    mark: str | MemoryFile
    mark_is_image: bool
    stamp: StrPath | None
    keys: RowKeys
    released: Released
    former: RowKeys | None = None

    @property
    def every_keys(self) -> list[RowKeys]:
        return [self.keys, self.former] if self.former else [self.keys]


class Unused(NamedTuple):
    """A row that gets no document. One that `is_fault` stops the batch; any other is only skipped."""

    line: int
    name: str
    reason: str
    is_fault: bool


class Roll:
    """A table's rows, read once, so that editing the file during a run changes nothing."""

    def __init__(
        self,
        table: Spreadsheet,
        columns: Columns,
        expiry: Expiry,
        cover: InputFile | None,
        language: Language | None = None,
    ) -> None:
        self.path, self.rows, self.unused = table.path, list[Row](), list[Unused]()
        self._table, self._columns, self._expiry = table, columns, expiry
        self._cover = cover if cover is None or isinstance(cover, MemoryFile) else Path(cover).absolute()
        self._language = language
        self._digest = lru_cache(maxsize=64)(file_digest)
        self._key_lines: dict[str, int] = {}
        # What a row is must not depend on the options, so it goes by the columns that a run with none would take.
        self._usual_photo = first_of(PHOTO_COLUMNS, table.headings)
        self._usual_mark = first_of(MARK_COLUMNS, table.headings)
        deque(table.rows(), maxlen=0)  # a table that is too long is refused before any photo is opened
        for index, row in enumerate(table.rows()):
            self._take(row, is_first=index == 0)
        if not self.rows and not self.unused:
            raise InputError(f"{self.path}: no rows under the headings; add a row for each document")

    @property
    def field_names(self) -> list[str]:
        """The fields that every row has."""
        return list(self._fields(dict.fromkeys(self._table.headings, "")))

    @property
    def warnings(self) -> list[str]:
        """Rows that get a rosette where a photo seems to be meant."""
        bare = [row for row in self.rows if row.photo is None]
        if bare and self._columns.photo:
            lines = ", ".join(str(row.line) for row in bare[:_MOST_LINES]) + " and more" * (len(bare) > _MOST_LINES)
            return [f"{self.path}, line {lines}: no photo, so the seal shows a rosette; name one if it should not"]
        for name, column in self._columns.fields.items() if bare else ():
            if bare[0].fields.get(name, "").lower().endswith(tuple(IMAGE_SUFFIXES - {".pdf"})):
                heading = self._table.headings[column]
                return [
                    f'{self.path}: the seals show rosettes; if "{heading}" has the photos, add --column photo={heading}'
                ]
        return []

    def give_pdf(self, line: int, pdf: StrPath, content: str) -> None:
        """Make this the row's own PDF. `content` is a digest of what it says."""
        index = bisect_left(self.rows, line, key=lambda row: row.line)
        row = self.rows[index]
        keys = replace(row.keys, pictures=digest([("photo", row.keys.pictures), ("pdf", content)]))
        self.rows[index] = row._replace(stamp=pdf, keys=keys, former=None)

    def _take(self, row: TableRow, *, is_first: bool) -> None:
        columns, name = self._columns, ""
        try:
            fields = self._fields(row.values)
            name = fields["name"] if columns.name_from else title(fields)
            used = {*columns.fields.values(), columns.photo, columns.mark, columns.stamp, columns.key}
            shown = {heading: row.values[column] for column, heading in self._table.headings.items() if column in used}
            reason = oddity(shown, name if columns.name_from else None, is_first=is_first)
            if row.line in self._table.hidden_lines:
                reason = "it is hidden or filtered out in the sheet; show it to issue it"
            if reason:
                self.unused.append(Unused(row.line, name, reason, is_fault=False))
            elif row.fault:
                raise InputError(row.fault)
            else:
                self.rows.append(self._row(row.line, row.values, fields))
        except InputError as error:
            self.unused.append(Unused(row.line, name, str(error), is_fault=True))

    def _fields(self, values: dict[str, str]) -> dict[str, str]:
        columns = self._columns
        if held := next((name for name in columns.fields.values() if isinstance(values[name], PictureCell)), None):
            raise InputError(f"column `{held}` holds a picture; add --column 'photo={held}', or --omit '{held}'")
        fields = {
            columns.recorded_as(name): tidy_text(written_out(values[column], self._language), f"column `{column}`")
            for name, column in columns.fields.items()
        } | {name: written_out(text, self._language) for name, text in columns.constants.items()}
        if columns.name_from:
            name = join_name(fields[part] for part in columns.name_from)
            fields = ({} if "name" in fields else {"name": name}) | fields | {"name": name}
        if self._expiry.day and "expires" not in fields:  # the paper should say what the checker will
            fields["expires"] = written_out(self._expiry.day.isoformat(), self._language)
        return fields

    def _row(self, line: int, values: dict[str, str], fields: dict[str, str]) -> Row:
        columns = self._columns
        # A row is known by the text that the first releases read in its cells, however they are shown now.
        cells = {name: tidy_text(getattr(value, "released", value)[:MAX_TEXT], name) for name, value in values.items()}
        own_photo = values.get(columns.photo or "")
        photo = self._beside_table(own_photo) if own_photo else self._cover
        photo_digest = self._digest(photo) if photo else ""
        stamp = self._beside_table(self._filled(values, columns.stamp, "name the PDF")) if columns.stamp else None
        mark, is_image = self._mark(values, fields)
        # Files count by their contents: a moved folder is no new row.
        hidden = self._digest(mark) if is_image else str(mark)
        said = [(name, cells[column]) for name, column in columns.fields.items()]
        keys = RowKeys(
            source=digest(item for item in cells.items() if item[0] != self._usual_photo),
            said=digest([*said, *columns.constants.items(), ("", hidden if columns.mark else "")]),
            pictures=digest([("photo", photo_digest), ("pdf", self._digest(stamp) if stamp else "")]),
            key=self._key(line, cells, columns.key) if columns.key else None,
        )
        former = None
        if columns.photo and columns.photo_was_field:
            said.append((columns.photo, cells[columns.photo]))
            photo_digest = self._digest(self._cover) if self._cover else ""
            former = replace(
                keys,
                said=digest([*said, *columns.constants.items(), ("", hidden if columns.mark else "")]),
                pictures=digest([("photo", photo_digest), ("pdf", self._digest(stamp) if stamp else "")]),
            )
        usual = {name: cell for name, cell in cells.items() if name not in (self._usual_photo, self._usual_mark)}
        is_as_released = dict(said) == usual and not columns.constants and columns.mark == self._usual_mark
        usual_mark = hidden if columns.mark and columns.mark == self._usual_mark else cells.get(self._usual_mark or "")
        released = Released(usual, photo_digest, usual_mark, is_as_released)
        if isinstance(stamp, MemoryFile):
            raise InputError(f"column `{columns.stamp}` must name a PDF file; save the PDF, and give its path")
        expires = self._expiry.of(values)
        return Row(line, fields, expires, photo, bool(own_photo), mark, is_image, stamp, keys, released, former)

    def _key(self, line: int, cells: dict[str, str], column: str) -> str:
        key = key_of(column, self._filled(cells, column, "every row needs its --key"))
        if (first := self._key_lines.setdefault(key, line)) != line:
            raise InputError(f"its --key, {cells[column]}, is on line {first} too; give each document its own")
        return key

    def _mark(self, values: dict[str, str], fields: dict[str, str]) -> tuple[str | MemoryFile, bool]:
        column = self._columns.mark
        if column is None:
            if not title(fields):
                raise InputError("nothing to hide; add a column headed `mark`, or one headed `name`")
            return title(fields), False
        if isinstance(cell := values[column], PictureCell):
            return cell.file, True
        mark = self._filled({column: tidy_text(values[column], f"column `{column}`")}, column, "give the words to hide")
        if "text" not in column and Path(mark).suffix.lower() in IMAGE_SUFFIXES:
            return str(self._beside_table(values[column])), True
        return mark, False

    @staticmethod
    def _filled(values: dict[str, str], column: str, remedy: str) -> str:
        if not values[column]:
            raise InputError(f"column `{column}` is empty; {remedy}")
        return values[column]

    def _beside_table(self, name: str) -> Path | MemoryFile:
        if isinstance(name, PictureCell):
            return name.file
        # A table that was typed on Windows has backslashes, and its "Copy as path" adds quotes.
        return self.path.absolute().parent / name.strip('"').replace("\\", "/")


def key_of(column: str, value: str) -> str:
    # Only a whole number goes by its gist: 1.1 and 1.10 are two keys, and so are 1-2-30 and 2-1-30.
    return f"{column}:{digest([('', value if gist(value).endswith('.') else f'key {value}')])}"


def title(fields: Mapping[str, str]) -> str:
    """What a row is called: its holder's name, or else its first field that is not empty."""
    return fields.get("name") or holder_name(fields) or next(filter(None, fields.values()), "")


def file_digest(file: InputFile) -> str:
    if isinstance(file, MemoryFile):
        return hashlib.sha256(file.data).hexdigest()
    path = Path(file)
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: not a file; give a file's name")
        with open(path, "rb") as opened:
            return hashlib.file_digest(opened, "sha256").hexdigest()
    except OSError as error:
        raise read_error(path, error) from error
    except UnicodeEncodeError as error:
        raise InputError(f"{path}: this locale cannot spell that file name; set PYTHONUTF8=1") from error
