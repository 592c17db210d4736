"""Issue a document for each row of a table."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass
from datetime import date
from functools import partial
from numbers import Integral
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from printsafe.api.calls import public_call
from printsafe.errors import InputError
from printsafe.files.atomic import StrPath, refuse_overwrite, require_writable
from printsafe.files.inputs import Picture, input_file
from printsafe.files.tables.spreadsheets import Records, open_spreadsheet
from printsafe.files.versioned import shipped_names
from printsafe.issuing.batch.columns import ColumnOptions, ColumnUse, describe_columns, plan_columns
from printsafe.issuing.batch.expiry import expiry_hints, plan_expiry
from printsafe.issuing.batch.fates import Fates
from printsafe.issuing.batch.mail_merge import refuse_merged, share_out
from printsafe.issuing.batch.outcome import RowFate, require_none_refused, row_fates, row_warnings
from printsafe.issuing.batch.print_folder import PrintFolder
from printsafe.issuing.batch.rows import Roll, file_digest
from printsafe.issuing.batch.run import Batch
from printsafe.issuing.batch.spool import Spool
from printsafe.issuing.batch.tasks import Workshop
from printsafe.issuing.drawings import PageOptions
from printsafe.issuing.recipe import plan_recipe
from printsafe.issuing.version1 import options_key
from printsafe.languages.language import ENGLISH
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
    contact_sheet: Path | None = None


@public_call
def issue(
    records: Records,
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
    cover: "Picture | None" = None,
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
    pages_each: int | None = None,
    page: int | None = None,
    at: tuple[float, float] | None = None,
    font: StrPath | Sequence[StrPath] | None = None,
    logo: StrPath | None = None,
    check_url: str | None = None,
    language: StrPath | None = None,
    sign: StrPath | None = None,
    passphrase: Passphrase = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    check_progress: Progress | None = None,
) -> IssuedBatch:
    """Make a seal for each row of the CSV file or workbook `records`, record it, and write its PDF in `output`.

    `records` may also be an iterable of mappings, whose photos may be paths, bytes, files, Pillow images or arrays.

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
        **asked, logo=logo, check_url=check_url, language=language, compact=True, template=template, sign=sign,
        passphrase=passphrase,
    )  # fmt: skip
    if stamp_column is not None and (template is not None or stamp is not None):
        raise InputError("--stamp-column gives each row its own page; drop --template and --stamp")
    if pages_each is not None:
        _require_merge(pages_each, stamp, template, page)
    page_options = PageOptions(paper, template, stamp, page, at)
    design = page_options.open(recipe) if stamp_column is None and pages_each is None else None
    kind = design.kind if design else ""
    options = options_key(asked, recipe, kind or None, file_digest(stamp) if design and stamp is not None else None)

    omit, own_language = [omit] if isinstance(omit, str) else omit, recipe.house.language
    column_options = ColumnOptions(columns or {}, omit, fields or {}, key, stamp_column, own_language or ENGLISH)
    table = open_spreadsheet(records, expected=column_options.expects, encoding=encoding)
    is_own = design is not None and template not in (None, *shipped_names("printsafe._templates"))
    plan = plan_columns(table, column_options, design.named if design and is_own else {})
    expiry = plan_expiry(table, None if expires is None else str(expires))
    roll = Roll(table, plan, expiry, None if cover is None else input_file(cover, "cover"), own_language)
    if design:
        design.require_columns(roll.field_names, f"{table.path}")
        if design.portrait_dots and not plan.photo and cover is None:
            raise InputError(
                f"{table.path}: {design.name} has {{photo}}, and no column names one; add --column photo=HEADING"
            )
        if stamp is not None:
            refuse_merged(Path(stamp), roll.rows)
    if combined is not None:
        _require_combinable(Path(combined), [table.path, register, stamp, template, *(row.stamp for row in roll.rows)])

    with ExitStack() as stack:
        unsure = []
        if pages_each is not None and stamp is not None:
            unsure = share_out(Path(stamp), pages_each, roll, Path(stack.enter_context(TemporaryDirectory())))
        opened = _open(register, stack, create=not dry_run) if register.exists() else None
        workers = executor or stack.enter_context(ThreadPoolExecutor(cores()))
        workshop = Workshop(recipe, page_options, design, plan.headings, dry_run)
        new_fates = partial(Fates, roll.rows, options, kind, plan.key_names, signs=sign is not None)
        batch = Batch(table.path, workshop, options, new_fates, workers, stack.enter_context(closing(Spool())))
        batch.decide(opened)
        batch.check(check_progress)
        if not dry_run:
            require_none_refused(table.path, row_fates(batch.decisions, roll.unused))
        require_writable(folder, private=True)
        sample = contacts = whole = None
        if dry_run:
            sample, contacts = batch.sample(folder), batch.contact_sheet(opened, folder)
        else:
            opened = opened or stack.enter_context(History(register, create=True))
            batch.issue(opened, prints := PrintFolder(folder, opened), progress)
            whole = None if combined is None else batch.combine(opened, prints, Path(combined))
            batch.warnings += prints.warnings

    fates = row_fates(batch.decisions, roll.unused)
    counts = Counter(row.fate for row in fates)
    warnings = [
        *recipe.warnings,
        *table.warnings,
        *plan.warnings,
        *roll.warnings,
        *unsure,
        *expiry_hints(table, expiry),
    ]
    if design and is_own and plan.name_from and not any(_prints(design, name) for name in ("name", *plan.name_from)):
        warnings.append(f"{template}: it does not print the holder's name; if it should, type {{Name}} into it as text")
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
        columns=tuple(describe_columns(table, plan, expiry.column, partial(_prints, design))),
        rows=tuple(fates),
        combined=whole,
        sample=sample,
        contact_sheet=contacts,
    )


def _open(register: Path, stack: ExitStack, *, create: bool) -> History | None:
    if not create and register.is_file() and not register.stat().st_size:
        return None
    opened = stack.enter_context(History(register, create=create))
    opened.require_original()
    return opened


def _meets_signed(batch: Batch) -> bool:
    return any(seal and seal.message for one in batch.decisions for seal in (one.seal, *one.outdated))


def _prints(design: Design | None, field: str) -> bool:
    """A template lists the fields that it has no place for, and a PDF does not."""
    return design is not None and (isinstance(design, Sheet) or field in design.named)


def _require_merge(each: int, stamp: StrPath | None, template: StrPath | None, page: int | None) -> None:
    if stamp is None or template is not None:
        raise InputError(
            "--pages-each shares out the pages of a mail merge; name its PDF with --stamp, and no --template"
        )
    if isinstance(each, bool) or not isinstance(each, Integral) or each < 1:
        raise InputError(f"--pages-each {each}: not a number of pages; give a whole number from 1")
    if page is not None and not 1 <= page <= each:
        raise InputError(f"--page {page}: it counts within each holder's pages; give one from 1 to {each}")


def _require_combinable(target: Path, inputs: Sequence[StrPath | None]) -> None:
    if target.suffix.lower() != ".pdf" or target.is_dir():
        raise InputError(f"--combined {target}: not the name of a PDF; give one such as all.pdf")
    refuse_overwrite(target, inputs)


def _exposure(register: Path) -> list[str]:
    if os.name == "posix" and register.exists() and register.stat().st_mode & 0o077:
        return [f"{register}: other users can open the register, and forge its seals; run `chmod 600` on it"]
    return []
