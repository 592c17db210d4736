"""What a register keeps for issuing alone: each seal's origin, the files that it names, and the PDFs written."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

import msgspec

from printsafe.records.origin import Origin, RowKeys
from printsafe.records.register import Register
from printsafe.records.register_file import damaged
from printsafe.records.register_record import Record, read_metadata

_EARLIER = "id, document, revoked, row_key, options_key, facts"


class Earlier(NamedTuple):
    """A seal that was issued. One from version 1 has a `row_key`, and has no `origin` until its row is seen again."""

    number: int
    id: str
    document: str
    revoked: str | None
    row_key: bytes | None
    options_key: bytes
    fields: dict[str, str]
    expires: date | None
    origin: Origin | None
    replaced_by: str | None
    message: bytes | None = None

    @property
    def row_keys(self) -> RowKeys | None:
        return self.origin.row if self.origin else None


class Written(NamedTuple):
    """What is on a PDF. `look` is its drawing's; it is "" for a combined PDF, and None if it is not known."""

    look: str | None
    ids: list[str]


class History(Register):
    """A register that is open for issuing. A change must be made inside `writing()`."""

    def earlier(self, after: int = 0) -> Iterator[Earlier]:
        """The seals whose number is above `after`, oldest first."""
        return map(self._earlier, self._every(_EARLIER, after))

    def seal(self, id: str) -> Earlier:
        rows = self._select(f"SELECT number, {_EARLIER} FROM seals WHERE id = ?", id)
        if not rows:
            raise self._unknown(id)
        return self._earlier(rows[0])

    def record(self, id: str) -> Record:
        (row,) = self._select("SELECT id, facts, bitmaps, checksum FROM seals WHERE id = ?", id)
        return self._whole(Record(*row))

    def standing_on(self, document: str) -> list[str]:
        """The ids of one PDF's seals that are not revoked."""
        query = "SELECT id FROM seals WHERE document = ? AND revoked IS NULL ORDER BY number"
        return [id for (id,) in self._select(query, document)]

    def is_revoked(self, id: str) -> bool:
        return bool(self._select("SELECT 1 FROM seals WHERE id = ? AND revoked IS NOT NULL", id))

    def set_origin(self, id: str, origin: Origin) -> None:
        self._select("INSERT OR REPLACE INTO origins VALUES (?, ?)", id, msgspec.json.encode(origin).decode())

    def replace(self, old: str, new: str) -> None:
        """Revoke a seal in favour of another."""
        self.revoke([old], f"replaced by {new}")
        self._select("INSERT INTO replacements VALUES (?, ?)", old, new)

    def pass_row_key(self, old: Earlier, new: str) -> None:
        """Let a version 1 row be known by the seal that has taken its seal's place."""
        self._select("UPDATE seals SET row_key = NULL WHERE id = ?", old.id)
        self._select("UPDATE seals SET row_key = ? WHERE id = ?", old.row_key, new)

    def store(self, files: Mapping[str, bytes]) -> None:
        """Keep files under their `stored_name`."""
        for name, content in files.items():
            if not self._select("SELECT 1 FROM files WHERE name = ?", name):
                self._select("INSERT INTO files VALUES (?, ?)", name, content)

    def note_written(self, pdf: bytes, look: str, ids: Sequence[str]) -> None:
        self._select("INSERT OR REPLACE INTO pdfs VALUES (?, ?, ?)", hashlib.sha256(pdf).digest(), look, " ".join(ids))

    def written(self, digest: bytes, name: str) -> Written:
        """What is on a PDF: by its SHA-256, or else by its name. A stranger's has no ids."""
        for look, ids in self._select_added("SELECT look, seals FROM pdfs WHERE digest = ?", digest):
            return Written(str(look), str(ids).split())
        name = name.encode(errors="replace").decode()
        return Written(None, [id for (id,) in self._select("SELECT id FROM seals WHERE document = ?", name)])

    def _earlier(self, row: Any) -> Earlier:
        number, id, document, revoked, row_key, options_key, facts = row
        query = "SELECT (SELECT origin FROM origins WHERE seal = ?), (SELECT new FROM replacements WHERE old = ?)"
        [(origin, new)] = self._select_added(query, id, id) or [(None, None)]
        try:
            if not (isinstance(document, str) and _is_plain_name(document)):
                raise ValueError("not the name of a PDF")
            metadata, origin = read_metadata(facts), origin and msgspec.json.decode(origin, type=Origin)
        except (ValueError, TypeError, msgspec.MsgspecError) as error:
            raise damaged(self.path, f"the record of seal {id}") from error
        keys = (row_key, options_key)
        return Earlier(
            number, id, document, revoked, *keys, metadata.fields, metadata.expires, origin, new, metadata.message
        )


def _is_plain_name(name: str) -> bool:
    return name.endswith(".pdf") and not set(name) & set("/\\:\0")
