"""Runs a batch: check every row, record each document's seals, and only then write its PDF."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from pathlib import Path

import msgspec

from printsafe.errors import InputError
from printsafe.files.atomic import write_bytes
from printsafe.frame.layout import Layout
from printsafe.issuing.batch.combine import combine
from printsafe.issuing.batch.contact_sheet import Contact, contact_sheet, thumbnail
from printsafe.issuing.batch.fates import Decision, Fates
from printsafe.issuing.batch.outcome import first_few
from printsafe.issuing.batch.print_folder import CONTACT_SHEET, SAMPLE, PrintFolder
from printsafe.issuing.batch.rows import Row, title
from printsafe.issuing.batch.spool import Spool
from printsafe.issuing.batch.tasks import Document, Finding, Prepared, Redrawing, Workshop
from printsafe.issuing.drawings import Files, describe, issued_cover
from printsafe.progress import Progress
from printsafe.records.history import History
from printsafe.records.origin import Drawing, Embedding, Origin, stored_name
from printsafe.workers import chunks, run_in_order

_ROWS_A_CHECK = 4


@dataclass
class Batch:
    """One run. `new_fates` gives a fresh matcher for its rows, and `options` is its options key."""

    table: Path
    workshop: Workshop
    options: bytes
    new_fates: Callable[[], Fates]
    executor: Executor
    prepared: Spool[Prepared]
    decisions: list[Decision] = field(default_factory=list)
    written: int = 0
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        shop = self.workshop
        self._shared = describe(shop.design, shop.page, shop.recipe.house) if shop.design else None
        self._per_page = shop.design.seals_per_page if shop.design else 1
        self._own: set[str] = set()
        self._findings: dict[int, Finding] = {}

    def decide(self, register: History | None) -> None:
        """Give each row its fate. A row that this run has issued keeps the one it had."""
        self._fates = self.new_fates()
        done = {one.row.line: one for one in self.decisions if one.seal and one.seal.id in self._own}
        self.decisions = [
            done.get(one.row.line, one) for one in self._fates.decide(register.earlier() if register else ())
        ]

    def check(self, progress: Progress | None) -> None:
        """Try every row that needs a seal, and refuse those that would fail."""
        pending = {one.row.line: one for one in self._pending}
        examples: dict[str, str] = {}
        kinds: Counter[str] = Counter()
        largest: Layout | None = None
        tasks = chunks((one.row for one in pending.values()), _ROWS_A_CHECK)
        findings = (finding for some in run_in_order(self.executor, self.workshop.check, tasks) for finding in some)
        for done, finding in enumerate(findings, 1):
            line, fault, layout, warnings = finding[:4]
            self._findings[line] = finding._replace(prepared=None)
            if finding.prepared:
                self.prepared.put(line, finding.prepared)
            if layout is None:
                pending[line].fate, pending[line].note = "refused", fault
            else:
                largest = max(layout, largest or layout, key=lambda size: size.width * size.height)
            kinds.update(warnings.keys())
            for kind, warning in warnings.items():
                examples.setdefault(kind, f"{self.table}, line {line}: {warning}")
            if progress:
                progress(done, len(pending))
        for kind, example in examples.items():
            self.warnings.append(f"{example} (rows like it: {kinds[kind] - 1})" if kinds[kind] > 1 else example)
        if largest and self.workshop.design:
            self.warnings += self.workshop.design.warnings(largest, self.workshop.recipe.cell_dots)
        doubted = defaultdict(list)
        for one in pending.values():
            if doubt := self._findings[one.row.line].doubt:
                doubted[doubt].append(f"line {one.row.line} ({title(one.row.fields)})")
        self.warnings += [
            f"{self.table}: look at the photo on {first_few(rows)}: {why}" for why, rows in doubted.items()
        ]

    def sample(self, folder: Path) -> Path | None:
        """Write a page for the rows that are hardest to fit, with seals that are recorded nowhere."""
        rows = sorted((one.row for one in self._pending), key=lambda row: -self._findings[row.line].fullness)
        rows = rows or [one.row for one in self.decisions if one.fate == "already-issued"]
        if not rows:
            return None
        page = self._with_pictures(sorted(rows[: self._per_page], key=lambda row: row.line))
        write_bytes(folder / SAMPLE, self.executor.submit(self.workshop.make, page).result().pdf, private=True)
        return folder / SAMPLE

    def contact_sheet(self, register: History | None, folder: Path) -> Path | None:
        """Write the picture of every row's seal: as it would be, or as it was issued."""
        contacts = [
            Contact(found.line, title(one.row.fields), found.thumbnail, found.doubt)
            for one in self._pending
            if (found := self._findings[one.row.line])
        ] + [
            Contact(one.row.line, title(one.row.fields), thumbnail(issued_cover(register, one.seal)), is_issued=True)
            for one in self.decisions
            if one.fate == "already-issued" and one.seal and register
        ]
        if not contacts:
            return None
        sheet = contact_sheet(contacts, self.workshop.page.paper, self.workshop.recipe.house)
        write_bytes(folder / CONTACT_SHEET, sheet, private=True)
        return folder / CONTACT_SHEET

    def issue(self, register: History, folder: PrintFolder, progress: Progress | None) -> None:
        """Issue the rows that need a seal, and bring the folder up to date."""
        while not self._issue_pending(register, folder, progress):
            self.decide(register)  # a run on the same rows got to some of them first
        self._adopt(register)
        self._revoke_outdated(register)
        self._redraw(register, folder)
        folder.tidy()
        if progress:
            progress(len(self.decisions), len(self.decisions))

    def combine(self, register: History, folder: PrintFolder, target: Path) -> Path | None:
        """Write the table's valid documents as one PDF, in its order."""
        names = [name for name in self._documents if (folder.path / name).is_file()]
        if not names:
            self.warnings.append(f"{target}: not written, as no row has a valid document")
            return None
        pdf = combine(folder.path / name for name in names)
        with register.writing():
            register.note_written(pdf, "", [id for name in names for id in register.standing_on(name)])
        write_bytes(target, pdf, private=True)
        return target

    @property
    def _pending(self) -> list[Decision]:
        return [one for one in self.decisions if one.fate in ("issued", "replaced") and one.seal is None]

    @property
    def _documents(self) -> dict[str, Row]:
        """The PDFs of the rows that have a valid seal, each with one of its rows."""
        return {one.seal.document: one.row for one in self.decisions if one.seal and not one.seal.revoked}

    def _with_pictures(self, rows: Iterable[Row]) -> list[tuple[Row, Prepared | None]]:
        return [(row, self.prepared.get(row.line)) for row in rows]

    def _issue_pending(self, register: History, folder: PrintFolder, progress: Progress | None) -> bool:
        pages, is_complete = list(chunks(self._pending, self._per_page)), True
        done = len(self.decisions) - sum(map(len, pages))
        documents = run_in_order(
            self.executor, self.workshop.make, (self._with_pictures(one.row for one in page) for page in pages)
        )
        for page, document in zip(pages, documents, strict=True):
            if not self._record(register, folder, page, document):
                is_complete = False
                continue
            folder.write(document)
            self.written, done = self.written + 1, done + len(page)
            if progress:
                progress(done, len(self.decisions))
        return is_complete

    def _record(self, register: History, folder: PrintFolder, page: Sequence[Decision], document: Document) -> bool:
        """Record a document with all that it replaces, unless another run has overtaken this one."""
        drawing, files = self._drawing(page[0].row)
        portrait, files = _with_portrait(document, files)
        with register.writing():
            newer = register.earlier(after=self._fates.last_number)
            if (
                self._fates.is_overtaken((one.row for one in page), newer, self._own)
                or any(register.is_revoked(old.id) for one in page for old in one.outdated)
                or not register.add(document.name, self.options, [(None, record) for record in document.records])
            ):
                return False
            for one, record, cover in zip(page, document.records, document.covers, strict=True):
                origin = Origin(drawing, self._embedding, stored_name(cover, ".png"), one.row.keys, portrait)
                register.store(files | {origin.cover or "": cover})
                register.set_origin(record.id, origin)
                for old in one.outdated:
                    register.replace(old.id, record.id)
                one.seal = register.seal(record.id)
                self._own.add(record.id)
            folder.record(document, drawing.look)
        return True

    def _adopt(self, register: History) -> None:
        """Give the version 1 seals among these rows what their record lacks, now that it is known."""
        seals = [(one.row, one.seal) for one in self.decisions if one.fate == "already-issued" and one.seal]
        for some in chunks([(row, seal) for row, seal in seals if not seal.row_keys], 500):
            with register.writing():
                for row, seal in some:
                    drawing, files = self._drawing(row)
                    register.store(files)
                    register.set_origin(seal.id, Origin(drawing, self._embedding, None, row.keys))

    def _revoke_outdated(self, register: History) -> None:
        """Let rows that were issued before replace the seals that --key now shows them to correct."""
        for one in self.decisions:
            if one.fate == "already-issued" and one.seal and one.outdated:
                with register.writing():
                    for old in (old for old in one.outdated if not register.is_revoked(old.id)):
                        register.replace(old.id, one.seal.id)

    def _redraw(self, register: History, folder: PrintFolder) -> None:
        """Draw again each of the rows' PDFs that is absent, or was drawn in another way."""
        looks, documents = folder.withdraw_revoked(), self._documents
        due = {
            name: ids
            for name, row in documents.items()
            if name not in looks or looks[name] not in (None, self._drawing(row)[0].look)
            if (ids := register.standing_on(name))
        }
        tasks = (
            Redrawing(name, list(map(register.record, ids)), documents[name].stamp, photo=documents[name].photo)
            for name, ids in due.items()
        )
        for name, document in zip(due, run_in_order(self.executor, self.workshop.redraw, tasks), strict=True):
            if isinstance(document, InputError):
                if name in looks:
                    continue  # the old one stays, and is named below
                raise InputError(f"{name} cannot be drawn again: {document}, or use `printsafe register reprint`")
            drawing, files = self._drawing(documents[name])
            portrait, files = _with_portrait(document, files)
            with register.writing():
                register.store(files)
                for record in document.records:
                    if origin := register.seal(record.id).origin:
                        register.set_origin(
                            record.id, msgspec.structs.replace(origin, drawing=drawing, portrait=portrait)
                        )
                folder.record(document, drawing.look)
            if name in looks:
                folder.withdraw(folder.path / name, "it is drawn again, as its template or layout has changed")
            folder.write(document)
            self.written += 1
            looks.pop(name, None)
        if (design := self.workshop.design) and design.kind and self._shared:
            folder.warn_of_older(looks, documents, self._shared[0], Path(design.path))

    def _drawing(self, row: Row) -> tuple[Drawing, Files]:
        return self._shared or describe(None, replace(self.workshop.page, stamp=row.stamp), self.workshop.recipe.house)

    @property
    def _embedding(self) -> Embedding:
        recipe = self.workshop.recipe
        return Embedding(recipe.method, recipe.kernel, recipe.strength, recipe.target_cb_cdr, recipe.film is not None)


def _with_portrait(document: Document, files: Files) -> tuple[str | None, Files]:
    """The name under which a document's colour photo is stored, and the files with that among them."""
    if document.portrait is None:
        return None, files
    return (name := stored_name(document.portrait, ".jpg")), files | {name: document.portrait}
