"""What each column of a table is for."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from printsafe.errors import InputError
from printsafe.files.images import IMAGE_SUFFIXES
from printsafe.files.tables.spreadsheets import Spreadsheet, field_name, tidy_heading
from printsafe.files.tables.worksheets import PictureCell
from printsafe.languages.language import ENGLISH, Language
from printsafe.records.holder import SALUTATION, SALUTATIONS, is_name_heading, name_columns
from printsafe.typesetting.fonts import tidy_text

# In order of preference. When a table has two, the later is an ordinary field.
PHOTO_COLUMNS = ("photo", "cover", "picture", "image", "portrait", "photo file", "photo path")
# These are taken only if they name pictures, since "Foto" may as well say whether one was handed in.
_PHOTO_ELSEWHERE = re.compile(
    r"(f|ph)otos?\b|(f|ph)otogra|\w*bild\b|image[nm]|retrato|صورة|फ\u093c?ोटो|तस्वीर|चित्र|照片|相片|写真"
)
_PICTURE_FILE = re.compile(rf".*({'|'.join(map(re.escape, sorted(IMAGE_SUFFIXES - {'.pdf'})))})\"?")
MARK_COLUMNS = ("mark text", "hidden text", "mark", "watermark", "text")

_GRADES = re.compile(r"\d{1,3}([.,]\d+)? ?(%|/ ?\d+)?|[a-f][*+-]?|pass|fail|merit|credit|distinction")


@dataclass(frozen=True)
class ColumnUse:
    """How a column was taken. `field` is the name that its values are recorded under, if they are."""

    heading: str
    field: str | None
    use: str


@dataclass(frozen=True)
class ColumnOptions:
    """The options of `issue` that are about columns, as they were typed."""

    columns: Mapping[str, str]
    omit: Sequence[str]
    fields: Mapping[str, str]
    key: str | None
    stamp: str | None
    language: Language = ENGLISH

    def expects(self, name: str) -> bool:
        """Whether a cell is likely to be a heading."""
        named = [*self.columns.values(), *self.omit, self.key, self.stamp, self.language.gettext("Name")]
        return name in (*PHOTO_COLUMNS, *MARK_COLUMNS, *map(field_name, filter(None, named))) or is_name_heading(name)


@dataclass
class Columns:
    """Columns go by the field name of their heading. `fields` maps each field to its column."""

    photo: str | None
    mark: str | None
    stamp: str | None
    key: str | None
    fields: dict[str, str]
    constants: dict[str, str]
    headings: dict[str, str] = field(default_factory=dict)  # for the fields whose heading has capitals
    name_from: list[str] = field(default_factory=list)  # the fields that make up the holder's name
    salutation: bool = False  # whether the field `title` holds Mr and Ms
    photo_was_field: bool = False  # whether the releases that knew only English headings printed it as text
    warnings: list[str] = field(default_factory=list)

    @property
    def key_names(self) -> tuple[str, str] | None:
        """The --key column, and the field that it is recorded as."""
        fields = (name for name, column in self.fields.items() if column == self.key)
        return (self.key, next(fields, self.key)) if self.key else None

    def recorded_as(self, name: str) -> str:
        return SALUTATION if self.salutation and name == "title" else name


def plan_columns(table: Spreadsheet, options: ColumnOptions, named: Mapping[str, str | None]) -> Columns:
    """Decide what each column is for. `named` are the placeholders of the user's own design, with their defaults."""
    kept = {name for name, default in named.items() if not default}
    asked = {
        _field(name, "--column"): find_column(table, heading, "--column") for name, heading in options.columns.items()
    }
    omitted = {find_column(table, heading, "--omit") for heading in options.omit}
    stamp = None if options.stamp is None else find_column(table, options.stamp, "--stamp-column")
    free = [name for name in table.headings if name not in {*omitted, *asked.values(), stamp}]
    unprinted = [name for name in free if named.get(name, "") is not None]
    english_photo = asked.pop("photo", None) or first_of(PHOTO_COLUMNS, unprinted)
    photo = english_photo or _other_photo(table, unprinted, options.language)
    mark = asked.pop("mark", None) or first_of(MARK_COLUMNS, unprinted)
    fields = {}
    for column in table.headings:
        if column in free and column not in (photo, mark) and column not in table.hidden_columns:
            if column in asked:
                raise InputError(f"--column {column}: another column has that heading; leave it out with --omit")
            fields[column] = column
        fields.update({name: column for name, source in asked.items() if source == column})
    key = None if options.key is None else find_column(table, options.key, "--key", asked)
    constants = {_field(name, "--field"): tidy_text(str(v), f"--field {name}") for name, v in options.fields.items()}
    plan = Columns(photo, mark, stamp, key, fields, constants, photo_was_field=photo != english_photo)

    is_plain_title = "title" in fields and "title" not in {*asked, *kept} and SALUTATION not in fields
    plan.salutation = is_plain_title and _mostly(table, "title", SALUTATIONS)
    if clash := next((name for name in fields if plan.recorded_as(name) in constants), None):
        raise InputError(f"--field {clash}: {table.path} has that column too; drop the option, or add --omit {clash!r}")
    translated = field_name(options.language.gettext("Name"))
    plan.name_from = name_columns([*fields, *constants]) or [translated] * (translated in fields)
    if "name" in {*asked, *constants} or ("name" in fields and kept & set(plan.name_from) - {"name"}):
        plan.name_from = ["name"]
    typed = {field_name(name): tidy_heading(name) for name in (*options.columns, *options.fields)}
    own = {plan.recorded_as(name): typed.get(name) if name in asked else table.headings[name] for name in fields}
    for name, heading in ({name: typed[name] for name in constants} | own).items():
        if heading and not tidy_text(heading, f"{table.path}: a heading").islower():
            plan.headings[name] = heading
    if mark == "mark" and "mark" not in typed and _mostly(table, mark, _GRADES):
        heading = table.headings[mark]
        plan.warnings.append(
            f'{table.path}: the column "{heading}" is hidden in the seal, and is not printed; '
            f"if it holds grades, print it with --column Grade={heading}"
        )
    if not plan.name_from:
        plan.warnings.append(
            f"{table.path}: no column was recognised as the holder's name; if one is, add --column name=HEADING"
        )
    return plan


def _other_photo(table: Spreadsheet, columns: Sequence[str], language: Language) -> str | None:
    """A column of pictures under another language's heading, or one that holds the pictures themselves."""
    own = field_name(language.gettext("Photo"))
    headed = (name for name in columns if name == own or _PHOTO_ELSEWHERE.search(name))
    held = (name for row in table.rows() for name in columns if isinstance(row.values[name], PictureCell))
    return next((name for name in headed if _mostly(table, name, _PICTURE_FILE)), None) or next(held, None)


def describe_columns(
    table: Spreadsheet, plan: Columns, expiry: str | None, prints: Callable[[str], bool]
) -> list[ColumnUse]:
    """Each column's use, in a clerk's words. `prints` says whether the page shows a field."""
    name_use = "the holder's name" if len(plan.name_from) == 1 else "part of the holder's name"
    special = {
        plan.photo: "the photo",
        plan.mark: "hidden in the seal, and not printed",
        plan.stamp: "the PDF to stamp",
    }
    extras = ((plan.key, "identifies the document"), (expiry, "the last day on which it is valid"))

    def use_of(name: str) -> str:
        if name == "title" and prints(name):
            return "a form of address: recorded, and not printed" if plan.salutation else "the document's title"
        return name_use if name in plan.name_from else "printed and recorded" if prints(name) else "recorded"

    described = []
    for column, heading in table.headings.items():
        names = [name for name, source in plan.fields.items() if source == column]
        uses = [*filter(None, [special.get(column)]), *map(use_of, names)]
        uses = uses or ["hidden in the sheet, so left out" if column in table.hidden_columns else "left out"]
        uses += [use for wanted, use in extras if wanted == column]
        described.append(ColumnUse(heading, plan.recorded_as(names[0]) if names else None, "; ".join(uses)))
    return described + [
        ColumnUse(plan.headings.get(name, name), name, "the same in every row") for name in plan.constants
    ]


def find_column(table: Spreadsheet, heading: str, option: str, renamed: Mapping[str, str] | None = None) -> str:
    name = field_name(heading)
    if name not in table.headings and name not in (renamed or {}):
        listed = ", ".join(table.headings.values())[:200]
        raise InputError(f"{table.path}: no column is headed {heading!r}, for {option}; give one of: {listed}")
    return name if name in table.headings or not renamed else renamed[name]


def first_of(wanted: Sequence[str], columns: Iterable[str]) -> str | None:
    return next((name for name in wanted if name in columns), None)


def _field(typed: str, option: str) -> str:
    if not (name := field_name(tidy_text(typed, option))):
        raise InputError(f"{option}: a field has no name; give it before the =")
    return name


def _mostly(table: Spreadsheet, column: str, pattern: re.Pattern[str]) -> bool:
    matches = [bool(pattern.fullmatch(row.values[column].lower())) for row in table.rows() if row.values[column]]
    return 2 * sum(matches) >= len(matches) and (bool(matches) or column == "title")
