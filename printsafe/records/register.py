"""The register: every seal that an office has issued, in one SQLite file."""

import hashlib
import os
import re
import secrets
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Self

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath, write_error
from printsafe.progress import Progress
from printsafe.records.document_record import DocumentRecord
from printsafe.records.issued import Issued
from printsafe.records.register_documents import from_pages, join, split
from printsafe.records.register_file import connect, damaged, explained, migrate, transaction, version_of
from printsafe.records.register_record import Record, read_metadata, unpack

_RECORD = "id, facts, bitmaps, checksum"
_ENTRY = "id, issued, revoked, reason, document, facts"
_FIELD_COPY = f"{_RECORD}, issued, revoked, reason, document"
_ROWS_A_READ = 64


@dataclass(frozen=True)
class RegisterEntry:
    """One seal in a register. Times are UTC in ISO 8601, and `document` is the name of the PDF it is on.

    `expires` is its last day, as an ISO date, if it was issued with one.
    """

    id: str
    issued: str
    revoked: str | None
    reason: str | None
    document: str
    fields: dict[str, str]
    expires: str | None = None


class Register:
    """An open register or field copy. With `create`, it is opened for issuing, and made if it is absent.

    A file of an earlier version is read as it is, and is brought up to date with the first change to it.
    """

    def __init__(self, path: StrPath, *, create: bool = False) -> None:
        self.path = Path(path)
        self._database, kind = connect(self.path, create="register" if create else None)
        self.is_field_copy = kind == "field copy"
        if create:
            self.require_original()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()

    def require_original(self) -> None:
        if self.is_field_copy:
            self.close()
            raise InputError(f"{self.path}: a field copy, which is only for verifying; use the register it came from")

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Make all of a block's changes or none. A block inside another is part of it."""
        if self._database.in_transaction:
            yield
            return
        self.require_original()
        with explained(self.path), transaction(self._database):
            migrate(self._database, "register")
            yield

    def find(self, id: str) -> Issued | None:
        """What was issued under an id, or None if nothing was."""
        rows = self._select(f"SELECT {_RECORD}, revoked, reason FROM seals WHERE id = ?", id)
        if not rows:
            return None
        *record, revoked, reason = rows[0]
        try:
            return unpack(Record(*record), revoked and f"revoked on {revoked[:10]}{f': {reason}' if reason else ''}")
        except ValueError as error:
            raise damaged(self.path, f"the record of seal {id}") from error

    def documents(self, id: str) -> list[DocumentRecord]:
        """The record of each document that a seal has been drawn on, oldest first."""
        with self._naming_damage(id):
            return self._older_documents(id, self._written) + self._newer_documents(id)

    def seals_in(self, sha256: bytes) -> list[str]:
        """The ids of the seals in the issued PDF that has this hash, in the order in which they were drawn."""
        query = "SELECT seals FROM pdfs WHERE digest = ? AND look != ''"
        return [id for (ids,) in (self._select(query, sha256) if self._lists_pdfs else ()) for id in str(ids).split()]

    def stored(self, name: str) -> bytes:
        """A template, PDF or picture that was kept for reprints."""
        rows = self._select_added("SELECT CAST(content AS BLOB) FROM files WHERE name = ?", name)
        if not rows or not re.fullmatch(rf"{hashlib.sha256(rows[0][0]).hexdigest()}(\.\w+)?", name):
            raise damaged(self.path, "a file that it keeps")
        return rows[0][0]

    def entries(self) -> Iterator[RegisterEntry]:
        """Every seal, oldest first, read as they are asked for."""
        return (self._entry(row[1:]) for row in self._every(_ENTRY))

    def revoke(self, ids: Sequence[str], reason: str | None) -> list[RegisterEntry]:
        """Withdraw all of these seals or, if one is unknown, none. A seal keeps its first revocation."""
        entries = []
        with self.writing():
            for id in ids:
                self._database.execute(
                    "UPDATE seals SET revoked = ?, reason = ? WHERE id = ? AND revoked IS NULL", (_now(), reason, id)
                )
                rows = self._select(f"SELECT {_ENTRY} FROM seals WHERE id = ?", id)
                if not rows:
                    raise self._unknown(id)
                entries.append(self._entry(rows[0]))
        return entries

    def export(self, target: Path, progress: Progress | None = None) -> int:
        """Write a field copy, whole or not at all, and return the number of seals in it."""
        _require_replaceable(target)
        draft = target.parent / f".{secrets.token_hex(6)}.part"
        try:
            count = self._copy_to(draft, target, progress)
            os.replace(draft, target)
        except OSError as error:
            raise write_error(target, error) from error
        except InputError as error:
            raise InputError(str(error).replace(str(draft), str(target))) from error
        finally:
            with suppress(OSError):
                draft.unlink()
        return count

    def add(self, document: str, options_key: bytes, seals: Sequence[tuple[bytes | None, Record]]) -> bool:
        """Record one document's seals, each under any row key. Adds none, and is False, if one is already there."""
        insert = (
            f"INSERT INTO seals ({_RECORD}, issued, document, row_key, options_key) VALUES (?, ?, ?, ?, ?, ?, ?, ?)"
        )
        with self.writing():
            self._database.execute("SAVEPOINT document")
            try:
                rows = [(*record, _now(), document, row_key, options_key) for row_key, record in seals]
                self._database.executemany(insert, rows)
            except sqlite3.IntegrityError:
                self._database.execute("ROLLBACK TO document")
                return False
        return True

    def add_document(self, id: str, record: DocumentRecord) -> None:
        """Record a document that a seal was drawn on, unless it is recorded already."""
        with self.writing():
            _add_document(self._database, id, record)

    def _older_documents(self, id: str, written: Callable[[str], list[Any]]) -> list[DocumentRecord]:
        if not (pictures := self._pictures(id)):
            return []
        origins = (
            [] if self.is_field_copy else self._select("SELECT CAST(origin AS TEXT) FROM origins WHERE seal = ?", id)
        )
        return from_pages(pictures, origins[0][0] if origins else None, written(id), self.stored)

    def _newer_documents(self, id: str) -> list[DocumentRecord]:
        packed = self._bound_to(id, "SELECT digest, record FROM documents", since=3)
        with self._naming_damage(id):
            return [join(one, self._part) for one in packed]

    @contextmanager
    def _naming_damage(self, id: str) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except ValueError as error:
            raise damaged(self.path, f"a page of seal {id}") from error

    def _pictures(self, id: str) -> list[bytes]:
        return self._bound_to(id, "SELECT digest, page FROM pages", since=2)

    def _bound_to(self, id: str, select: str, since: int) -> list[bytes]:
        rows = self._select_added(f"{select} WHERE seal = ? ORDER BY rowid", id, since=since)
        if not all(isinstance(record, bytes) and digest == _bound(id, record) for digest, record in rows):
            raise damaged(self.path, f"a page of seal {id}")
        return [record for _, record in rows]

    def _part(self, digest: bytes) -> bytes:
        rows = self._select("SELECT CAST(content AS BLOB) FROM parts WHERE digest = ?", digest)
        return rows[0][0] if rows else b""

    def _written(self, id: str) -> list[Any]:
        query = "SELECT digest, look FROM pdfs WHERE instr(seals, ?) AND look != '' ORDER BY rowid"
        return self._select(query, id) if self._lists_pdfs else []

    @property
    def _lists_pdfs(self) -> bool:
        with explained(self.path):
            return version_of(self._database) >= (3 if self.is_field_copy else 2)

    def _copy_to(self, draft: Path, target: Path, progress: Progress | None) -> int:
        total, count = self._select("SELECT count(*) FROM seals")[0][0], 0
        with closing(connect(draft, create="field copy")[0]) as copy, explained(target):
            copy.execute("PRAGMA journal_mode = MEMORY")  # a failed draft is thrown away whole
            with transaction(copy):
                written = self._copy_pdfs(copy)
                for count, (_, *row) in enumerate(self._every(_FIELD_COPY), 1):
                    self._whole(Record(*row[:4]))
                    try:
                        copy.execute(f"INSERT INTO seals ({_FIELD_COPY}) VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)
                    except sqlite3.IntegrityError as error:
                        raise damaged(self.path) from error
                    self._copy_documents(copy, row[0], written)
                    if progress:
                        progress(count, max(count, total))
        return count

    def _copy_documents(self, copy: sqlite3.Connection, id: str, written: Callable[[str], list[Any]]) -> None:
        try:
            records = self._older_documents(id, written)
        except ValueError:  # what cannot be understood is passed on as it is, and `verify` names it
            records = []
            copy.executemany(
                "INSERT INTO pages VALUES (?, ?, ?)", [(id, _bound(id, one), one) for one in self._pictures(id)]
            )
        for record in records + self._newer_documents(id):
            _add_document(copy, id, record)

    def _copy_pdfs(self, copy: sqlite3.Connection) -> Callable[[str], list[Any]]:
        """Copy the list of issued files. Gives `_written` with an index, which every seal of a large register needs."""
        copy.execute("CREATE TEMP TABLE written (seal TEXT, digest BLOB, look TEXT)")
        copy.execute("CREATE INDEX temp.by_seal ON written (seal)")
        query, last = f"SELECT rowid, digest, look, seals FROM pdfs WHERE rowid > ? ORDER BY 1 LIMIT {_ROWS_A_READ}", 0
        while self._lists_pdfs and (rows := self._select(query, last)):
            if rows[-1][0] <= last:
                raise damaged(self.path)
            for last, digest, look, ids in rows:  # noqa: B007
                if look:
                    copy.execute("INSERT OR IGNORE INTO pdfs VALUES (?, ?, ?)", (digest, look, ids))
                    copy.executemany(
                        "INSERT INTO written VALUES (?, ?, ?)", [(id, digest, look) for id in str(ids).split()]
                    )
        return lambda id: copy.execute(
            "SELECT digest, look FROM written WHERE seal = ? ORDER BY rowid", (id,)
        ).fetchall()

    def _select(self, query: str, *values: object) -> list[Any]:
        with explained(self.path):
            return self._database.execute(query, values).fetchall()

    def _select_added(self, query: str, *values: object, since: int = 2) -> list[Any]:
        """Rows of a table that a later version added. The version is asked each time, as a writer may migrate it."""
        with explained(self.path):
            return self._select(query, *values) if version_of(self._database) >= since else []

    def _every(self, columns: str, last: int = 0) -> Iterator[Any]:
        """Each row after number `last`, with its number. They come a few at a time, so as not to hold a writer up."""
        query = f"SELECT number, {columns} FROM seals WHERE number > ? ORDER BY number LIMIT {_ROWS_A_READ}"
        while rows := self._select(query, last):
            if not isinstance(rows[-1][0], int) or rows[-1][0] <= last:
                raise damaged(self.path)
            last = rows[-1][0]
            yield from rows

    def _entry(self, row: Any) -> RegisterEntry:
        id, issued, revoked, reason, document, facts = row
        try:
            if not all(isinstance(text, str) for text in (id, issued, revoked or "", reason or "", document)):
                raise ValueError("not text")
            metadata = read_metadata(facts)
            expires = metadata.expires.isoformat() if metadata.expires else None
            return RegisterEntry(id, issued, revoked, reason, document, metadata.fields, expires)
        except ValueError as error:
            raise damaged(self.path, f"the record of seal {id}") from error

    def _whole(self, record: Record) -> Record:
        if not record.is_whole:
            raise damaged(self.path, f"the record of seal {record.id}")
        return record

    def _unknown(self, id: str) -> InputError:
        return InputError(f"{self.path}: there is no seal {id}; find its id with `printsafe register list`")


def _now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def _bound(id: str, record: bytes) -> bytes:
    return hashlib.sha256(id.encode() + record).digest()


def _add_document(database: sqlite3.Connection, id: str, record: DocumentRecord) -> None:
    packed, parts = split(record)
    database.executemany("INSERT OR IGNORE INTO parts VALUES (?, ?)", parts.items())
    database.execute("INSERT OR IGNORE INTO documents VALUES (?, ?, ?)", (id, _bound(id, packed), packed))


def _require_replaceable(target: Path) -> None:
    if not target.exists():
        return
    with suppress(InputError), Register(target) as existing:
        if existing.is_field_copy:
            return
    raise InputError(f"{target}: exists, and is not a field copy to replace; choose another name")
