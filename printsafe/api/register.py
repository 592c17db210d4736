"""List a register, revoke seals in it, and export a copy for the field."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from printsafe.api.calls import public_call
from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.limits import MAX_TEXT
from printsafe.progress import Progress
from printsafe.records.register import Register, RegisterEntry


@dataclass(frozen=True)
class FieldCopy:
    """A copy of a register that verifies, but can neither issue nor revoke."""

    file: Path
    seals: int


@public_call
def list_register(register: StrPath, *, find: str | None = None) -> Iterator[RegisterEntry]:
    """Every seal in a register or field copy, oldest first, read as they are asked for.

    With `find`, only those that have each of its words in their id, fields or PDF's name, whatever the case or accents.
    """
    words = _plain(find or "").split()
    with Register(register) as opened:
        for entry in opened.entries():
            text = _plain(" ".join([entry.id, entry.document, *entry.fields.values()])) if words else ""
            if all(word in text for word in words):
                yield entry


def _plain(text: str) -> str:
    return re.sub("[\u0300-\u036f,]", "", unicodedata.normalize("NFKD", text.casefold()))


def seal_ids(ids: str | Sequence[str]) -> list[str]:
    """Ids as a register has them, from ids as they were typed."""
    wanted = [id.strip().lower() for id in ([ids] if isinstance(ids, str) else ids)]
    for id in wanted:
        if not re.fullmatch("[0-9a-f]{12}", id):
            raise InputError(f"{id!r} is not a seal's id; give its twelve digits, as `printsafe register list` shows")
    return wanted


@public_call
def revoke(register: StrPath, ids: str | Sequence[str], *, reason: str | None = None) -> tuple[RegisterEntry, ...]:
    """Withdraw seals, so that they verify as `revoked`. If any id is unknown, raises InputError and changes nothing."""
    wanted = seal_ids(ids)
    if reason is not None and len(reason) > MAX_TEXT:
        raise InputError(f"--reason: {len(reason):,} characters, over the limit of {MAX_TEXT:,}; shorten it")
    with Register(register) as opened:
        return tuple(opened.revoke(wanted, reason.encode(errors="replace").decode() if reason else None))


@public_call
def export_register(register: StrPath, output: StrPath, *, progress: Progress | None = None) -> FieldCopy:
    """Write a field copy. It replaces an older field copy at `output`, but no other file."""
    with Register(register) as opened:
        return FieldCopy(Path(output), opened.export(Path(output), progress))
