"""A register's SQLite file: its schema, how it opens, and what its failures mean."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from printsafe.errors import InputError
from printsafe.files.atomic import write_error
from printsafe.files.versioned import read_error

Kind = Literal["register", "field copy"]

VERSION = 3
_APPLICATION_IDS: dict[Kind, int] = {"register": int.from_bytes(b"PSrg"), "field copy": int.from_bytes(b"PSfc")}
_WAIT_SECONDS = 60

# The rollback journal, unlike WAL, leaves one file at rest, which opens on a read-only disk.
_VERSION_1 = (
    """CREATE TABLE seals (
        number INTEGER PRIMARY KEY,
        id TEXT NOT NULL UNIQUE,
        issued TEXT NOT NULL,
        revoked TEXT,
        reason TEXT,
        document TEXT NOT NULL,
        row_key BLOB,
        options_key BLOB,
        facts TEXT NOT NULL,
        checksum INTEGER NOT NULL,
        bitmaps BLOB NOT NULL,
        UNIQUE (row_key, options_key)
    )""",
    "CREATE INDEX by_document ON seals (document)",
)
# Later versions only add tables, so a migration rewrites no record. A field copy has none of those for issuing.
_PAGES = "CREATE TABLE pages (seal TEXT NOT NULL, digest BLOB NOT NULL, page BLOB NOT NULL, UNIQUE (seal, digest))"
_PDFS = "CREATE TABLE pdfs (digest BLOB PRIMARY KEY, look TEXT NOT NULL, seals TEXT NOT NULL)"
_VERSION_2: dict[Kind, tuple[str, ...]] = {
    "field copy": (_PAGES,),
    "register": (
        _PAGES,
        "CREATE TABLE origins (seal TEXT PRIMARY KEY, origin TEXT NOT NULL)",
        "CREATE TABLE replacements (old TEXT PRIMARY KEY, new TEXT NOT NULL)",
        "CREATE TABLE files (name TEXT PRIMARY KEY, content BLOB NOT NULL)",
        _PDFS,
    ),
}
_DOCUMENTS = (
    "CREATE TABLE documents (seal TEXT NOT NULL, digest BLOB NOT NULL, record BLOB NOT NULL, UNIQUE (seal, digest))",
    "CREATE TABLE parts (digest BLOB NOT NULL UNIQUE, content BLOB NOT NULL)",
)
_VERSION_3: dict[Kind, tuple[str, ...]] = {"field copy": (*_DOCUMENTS, _PDFS), "register": _DOCUMENTS}

_NO_WRITING = "cannot write to the register; make it and its folder writable"
_FAILURES = {
    sqlite3.SQLITE_BUSY: f"another program has held the register for {_WAIT_SECONDS} s; close it, and try again",
    sqlite3.SQLITE_FULL: "the disk is full; free some space, and run the command again",
    sqlite3.SQLITE_IOERR: "the disk failed or is full; check it, and run the command again",
    sqlite3.SQLITE_READONLY: _NO_WRITING,
    sqlite3.SQLITE_CANTOPEN: _NO_WRITING,
    sqlite3.SQLITE_PERM: _NO_WRITING,
    sqlite3.SQLITE_NOTADB: "not a register; give the file that `printsafe issue` wrote",
}


def damaged(path: Path, part: str = "the register") -> InputError:
    return InputError(f"{path}: {part} is damaged; restore the file from a copy")


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn SQLite's errors into one line about the register at `path`."""
    try:
        yield
    except (sqlite3.Error, UnicodeDecodeError) as error:  # the latter when SQLite quotes a damaged schema
        cause = _FAILURES.get(getattr(error, "sqlite_errorcode", 0) & 0xFF)
        raise (InputError(f"{path}: {cause}") if cause else damaged(path)) from error


@contextmanager
def transaction(database: sqlite3.Connection) -> Iterator[None]:
    """Write all or nothing. Taking the lock at the start makes two writers queue, where they could deadlock."""
    database.execute("BEGIN IMMEDIATE")
    with database:
        yield


def connect(path: Path, *, create: Kind | None = None) -> tuple[sqlite3.Connection, Kind]:
    """Open a register. With `create`, an absent or empty file becomes one of that kind, for its owner alone."""
    _touch(path) if create else _require_readable(path)
    # Even a reader asks for "rw", to undo a killed writer's half-written change. SQLite falls back to read-only.
    address = f"{path.resolve().as_uri()}?mode=rw".replace("file://", "file:////", path.resolve().drive[:2] == "\\\\")
    with explained(path):
        database = sqlite3.connect(
            address, uri=True, timeout=_WAIT_SECONDS, isolation_level=None, check_same_thread=False
        )
        try:
            database.execute("PRAGMA trusted_schema = OFF")
            # Deleting the journal is what commits, and only EXTRA makes that deletion outlast a power cut.
            database.execute("PRAGMA synchronous = EXTRA")
            if create and _is_blank(database):
                _lay_out(database, create)
            return database, _kind(path, database)
        except BaseException:
            database.close()
            raise


def _require_readable(path: Path) -> None:
    # Closing any handle on the file would drop this process's SQLite locks, so it is not opened here.
    try:
        path.stat()
    except OSError as error:
        raise read_error(path, error) from error
    if not path.is_file():
        raise InputError(f"{path}: {_FAILURES[sqlite3.SQLITE_NOTADB]}")
    if not os.access(path, os.R_OK):
        raise read_error(path, PermissionError("Permission denied"))


def _touch(path: Path) -> None:
    try:
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch(0o600)
        elif path.is_file() and path.stat().st_size == 0:
            path.chmod(0o600)
    except OSError as error:
        raise write_error(path, error) from error
    _require_readable(path)


def _is_blank(database: sqlite3.Connection) -> bool:
    return database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0] == 0


def _lay_out(database: sqlite3.Connection, kind: Kind) -> None:
    with transaction(database):
        if _is_blank(database):  # another writer may have been first
            for statement in _VERSION_1:
                database.execute(statement)
            database.execute(f"PRAGMA application_id = {_APPLICATION_IDS[kind]}")
            migrate(database, kind)


def version_of(database: sqlite3.Connection) -> int:
    return database.execute("PRAGMA user_version").fetchone()[0]


def migrate(database: sqlite3.Connection, kind: Kind) -> None:
    """Bring a file up to date, as part of the transaction that is open."""
    for version, statements in (2, _VERSION_2), (3, _VERSION_3):
        if version_of(database) < version:
            for statement in statements[kind]:
                database.execute(statement)
            database.execute(f"PRAGMA user_version = {version}")


def _kind(path: Path, database: sqlite3.Connection) -> Kind:
    (application,) = database.execute("PRAGMA application_id").fetchone()
    version = version_of(database)
    kind = next((kind for kind, known in _APPLICATION_IDS.items() if known == application), None)
    if kind is None:
        raise InputError(f"{path}: {_FAILURES[sqlite3.SQLITE_NOTADB]}")
    if version > VERSION:
        raise InputError(f"{path}: register version {version} is newer than this printsafe reads; upgrade printsafe")
    return kind
