"""Issue a document for each row of a table."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath, refuse_overwrite, require_writable
from printsafe.files.tables.spreadsheets import open_spreadsheet
from printsafe.files.versioned import shipped_names
from printsafe.issuing.batch.columns import ColumnOptions, ColumnUse, describe_columns, plan_columns
from printsafe.issuing.batch.expiry import expiry_hints, plan_expiry
from printsafe.issuing.batch.fates import Fates
from printsafe.issuing.batch.outcome import RowFate, require_none_refused, row_fates, row_warnings
from printsafe.issuing.batch.print_folder import PrintFolder
from printsafe.issuing.batch.rows import Roll, file_digest
from printsafe.issuing.batch.run import Batch
from printsafe.issuing.batch.tasks import Workshop
from printsafe.issuing.drawings import PageOptions
from printsafe.issuing.recipe import plan_recipe
from printsafe.issuing.version1 import options_key
from printsafe.progress import Progress
from printsafe.records.history import History
from printsafe.records.key_file import Passphrase, key_warnings
from printsafe.typesetting.design import Design
from printsafe.typesetting.sheet import Sheet
from printsafe.workers import cores


@dataclass(frozen=True)
class IssuedBatch:
    """Each row was `issued` now, `already_issued`, since `revoked`, or `skipped`. `replaced` counts old seals.

    `written` counts the PDFs of this run. A dry run counts what would happen, and may have `refused` rows.
    """

    folder: Path
    register: Path
    issued: int
    already_issued: int
    revoked: int
    written: int
    warnings: tuple[str, ...]
    replaced: int = 0
    skipped: int = 0
    refused: int = 0
    columns: tuple[ColumnUse, ...] = ()
    rows: tuple[RowFate, ...] = ()
    combined: Path | None = None
    sample: Path | None = None


def issue(
    records: StrPath,
    register: StrPath,
    output: StrPath,
    *,
    dry_run: bool = False,
    key: str | None = None,
    columns: Mapping[str, str] | None = None,
    omit: str | Sequence[str] = (),
    fields: Mapping[str, str] | None = None,
    expires: str | date | None = None,
    stamp_column: str | None = None,
    combined: StrPath | None = None,
    cover: StrPath | None = None,
    encoding: str | None = None,
    film: StrPath | None = None,
    method: str | None = None,
    strength: float | None = None,
    target_cb_cdr: float | None = None,
    decode: str | None = None,
    kernel: str | None = None,
    squeeze: bool = False,
    cells: int | None = None,
    printer_dpi: int | None = None,
    cell_dots: int | None = None,
    cell_dpi: float | None = None,
    profile: StrPath | None = None,
    copy_check: bool = False,
    paper: str = "a4",
    template: StrPath | None = None,
    stamp: StrPath | None = None,
    page: int | None = None,
    at: tuple[float, float] | None = None,
    font: StrPath | Sequence[StrPath] | None = None,
    logo: StrPath | None = None,
    check_url: str | None = None,
    sign: StrPath | None = None,
    passphrase: Passphrase = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    check_progress: Progress | None = None,
) -> IssuedBatch:
    """Make a seal for each row of the CSV file or workbook `records`, record it, and write its PDF in `output`.

    The options are those of `printsafe issue`; `columns` maps a field to a heading. Every row is checked first: a bad
    one raises InputError before anything is written, except in a dry run, which reports it. Rows that the register
    already has are not issued again, so calling again completes a broken-off batch.

    The work runs on `executor`, which is left open, or else on a thread for each core. Processes are faster.
    `check_progress` counts the rows as they are checked, and then `progress` as they are issued.
    """
    register, folder = Path(register), Path(output)
    asked: dict[str, Any] = {
        "method": method, "strength": strength, "target_cb_cdr": target_cb_cdr, "decode": decode, "kernel": kernel,
        "squeeze": squeeze, "cells": cells, "printer_dpi": printer_dpi, "cell_dots": cell_dots, "cell_dpi": cell_dpi,
        "copy_check": copy_check, "profile": profile, "film": film, "font": font,
    }  # fmt: skip
    recipe = plan_recipe(
        **asked, logo=logo, check_url=check_url, compact=True, template=template, sign=sign, passphrase=passphrase
    )
    if stamp_column is not None and (template is not None or stamp is not None):
        raise InputError("--stamp-column gives each row its own page; drop --template and --stamp")
    page_options = PageOptions(paper, template, stamp, page, at)
    design = page_options.open(recipe) if stamp_column is None else None
    kind = design.path.stem if isinstance(design, Sheet) else ""
    options = options_key(asked, recipe, kind or None, None if stamp is None else file_digest(Path(stamp)))

    omit = [omit] if isinstance(omit, str) else omit
    column_options = ColumnOptions(columns or {}, omit, fields or {}, key, stamp_column)
    table = open_spreadsheet(records, expected=column_options.expects, encoding=encoding)
    plan = plan_columns(table, column_options, _own_placeholders(design, template))
    expiry = plan_expiry(table, None if expires is None else str(expires))
    roll = Roll(table, plan, expiry, cover)
    if design:
        design.require_columns(roll.field_names, f"{table.path}")
    if combined is not None:
        _require_combinable(Path(combined), [records, register, stamp, *(row.stamp for row in roll.rows)])

    with ExitStack() as stack:
        opened = _open(register, stack, create=not dry_run) if register.exists() else None
        workers = executor or stack.enter_context(ThreadPoolExecutor(cores()))
        workshop = Workshop(recipe, page_options, design, plan.headings)
        new_fates = partial(Fates, roll.rows, options, kind, plan.key_names, signs=sign is not None)
        batch = Batch(table.path, workshop, options, new_fates, workers)
        batch.decide(opened)
        batch.check(check_progress)
        if not dry_run:
            require_none_refused(table.path, row_fates(batch.decisions, roll.unused))
        require_writable(folder, private=True)
        sample, whole = batch.sample(folder) if dry_run else None, None
        if not dry_run:
            opened = opened or stack.enter_context(History(register, create=True))
            batch.issue(opened, prints := PrintFolder(folder, opened), progress)
            whole = None if combined is None else batch.combine(opened, prints, Path(combined))
            batch.warnings += prints.warnings

    fates = row_fates(batch.decisions, roll.unused)
    counts = Counter(row.fate for row in fates)
    warnings = [*recipe.warnings, *table.warnings, *plan.warnings, *roll.warnings, *expiry_hints(table, expiry)]
    warnings += row_warnings(table.path, batch.decisions, () if dry_run else fates)
    if sign is None and counts["issued"] + counts["replaced"] and _meets_signed(batch):
        warnings.append(f"{table.path}: its earlier seals are signed, and these are not; did you mean to give --sign?")
    return IssuedBatch(
        folder=folder,
        register=register,
        issued=counts["issued"] + counts["replaced"],
        already_issued=counts["already-issued"],
        revoked=counts["revoked"],
        written=batch.written,
        warnings=(*warnings, *batch.warnings, *_exposure(register), *key_warnings(sign)),
        replaced=sum(len(one.outdated) for one in batch.decisions if one.fate != "refused"),
        skipped=counts["skipped"],
        refused=counts["refused"],
        columns=tuple(describe_columns(table, plan, expiry.column, prints=bool(kind))),
        rows=tuple(fates),
        combined=whole,
        sample=sample,
    )


def _open(register: Path, stack: ExitStack, *, create: bool) -> History | None:
    if not create and register.is_file() and not register.stat().st_size:
        return None
    opened = stack.enter_context(History(register, create=create))
    opened.require_original()
    return opened


def _meets_signed(batch: Batch) -> bool:
    return any(seal and seal.message for one in batch.decisions for seal in (one.seal, *one.outdated))


def _own_placeholders(design: Design | None, template: StrPath | None) -> list[str]:
    """The fields that the user's own template prints with no words to fall back on."""
    if not isinstance(design, Sheet) or template in (None, *shipped_names("printsafe._templates")):
        return []
    return [name for name, default in design.template.placeholders if not default]


def _require_combinable(target: Path, inputs: Sequence[StrPath | None]) -> None:
    if target.suffix.lower() != ".pdf" or target.is_dir():
        raise InputError(f"--combined {target}: not the name of a PDF; give one such as all.pdf")
    refuse_overwrite(target, inputs)


def _exposure(register: Path) -> list[str]:
    if os.name == "posix" and register.exists() and register.stat().st_mode & 0o077:
        return [f"{register}: other users can open the register, and forge its seals; run `chmod 600` on it"]
    return []
