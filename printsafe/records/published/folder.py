"""Bring a folder of published pages up to date with a register, one seal at a time."""

import hashlib
import os
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Literal, NamedTuple

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath, require_writable, write_bytes, write_error
from printsafe.progress import Progress
from printsafe.records.document_record import for_holder, pack_documents
from printsafe.records.history import Earlier, History
from printsafe.records.published.host import FetchError, is_address, read_file
from printsafe.records.register_record import unpack
from printsafe.signing import cose
from printsafe.signing.keys import PrivateKey
from printsafe.signing.page_file import EDITION_BYTES, MOST_BYTES, PageFile, PageFileError

Fate = Literal["written", "unchanged", "removed", "absent", "unsigned", "unrecorded", "too large", "damaged"]

_MOST_NAMED = 5
_LEFT_OUT: dict[Fate, str] = {
    "unsigned": "are not signed",
    "unrecorded": "have no record of their pages; reprint them to make one",
    "too large": f"have documents of over {MOST_BYTES // 2**20} MB",
    "damaged": "have damaged records; restore the register from a backup",
}


class PagesPublished(NamedTuple):
    fates: Counter[Fate]
    warnings: list[str]


def prepare_folder(folder: StrPath, secrets: Iterable[StrPath | None]) -> Path:
    """The folder, made and writable. It is meant for a web host, so none of these `secrets` may lie in it."""
    if is_address(folder):
        raise InputError(f"--pages {folder}: publish writes to a folder; give one, and then copy it to your web host")
    path = Path(folder)
    for secret in filter(None, secrets):
        if Path(secret).resolve().is_relative_to(path.resolve()):
            raise InputError(f"--pages {folder}: holds {secret}, which must stay private; choose a folder of its own")
    require_writable(path)
    return path


def publish_pages(
    register: History, folder: Path, key: PrivateKey, revoked: set[str], total: int, progress: Progress | None = None
) -> PagesPublished:
    """Files that this register knows nothing of are left alone: they may be another register's."""
    is_first, fates = not _has_pages(folder), Counter[Fate]()
    examples: dict[Fate, list[str]] = {fate: [] for fate in _LEFT_OUT}
    for done, seal in enumerate(register.earlier(), 1):
        fate = _publish_one(register, seal, bool(seal.revoked) or seal.id in revoked, folder, key)
        fates[fate] += 1
        if fate in examples and fates[fate] <= _MOST_NAMED:
            examples[fate].append(seal.id)
        if progress:
            progress(done, max(done, total))
    warnings = [
        f"{register.path}: no pages were published for {fates[fate]:,} of its seals "
        f"({', '.join(ids)}{', and more' * (fates[fate] > len(ids))}), which {_LEFT_OUT[fate]}"
        for fate, ids in examples.items()
        if ids
    ]
    if is_first and fates["written"]:
        warnings.append(
            f"{folder}: once this is public, whoever sees a seal, or a photo of it, can see all its document's pages"
        )
    return PagesPublished(fates, warnings)


def _has_pages(folder: Path) -> bool:
    with os.scandir(folder) as entries:
        return any(re.fullmatch(r"[0-9a-f]{32}\.bin", entry.name) for entry in entries)


def _publish_one(register: History, seal: Earlier, is_revoked: bool, folder: Path, key: PrivateKey) -> Fate:
    if not seal.message:
        return "absent" if is_revoked else "unsigned"
    try:
        file = PageFile(seal.message, unpack(register.record(seal.id)).share1)
        records = [] if is_revoked else register.documents(seal.id)
    except ValueError:
        return "damaged"
    if is_revoked:
        return _remove(folder / file.name)
    if not records:
        return "unrecorded"
    # Of the register's own records, since making the holder's takes far longer than all the rest.
    edition = hashlib.sha256(pack_documents(records)).digest()[:EDITION_BYTES]
    if _is_current(file, folder, edition, key, seal.message):
        return "unchanged"
    try:
        data = file.encode(pack_documents([for_holder(record) for record in records]), edition, key)
    except ValueError as error:
        return "too large" if isinstance(error, PageFileError) else "damaged"
    write_bytes(folder / file.name, data)
    return "written"


def _is_current(file: PageFile, folder: Path, edition: bytes, key: PrivateKey, message: bytes) -> bool:
    try:
        there = file.decode(read_file(folder, file.name))
        sealed_with = cose.parse(message).key_id
    except (FetchError, PageFileError, cose.MalformedError):
        return False
    # After a change of key, a file that the seal's own key signed still serves everyone who can check that seal.
    is_signed = there.is_signed_by(key.public) or there.signed.key_id == sealed_with != key.public.id
    return there.edition == edition and is_signed


def _remove(path: Path) -> Fate:
    try:
        path.unlink()
    except FileNotFoundError:
        return "absent"
    except OSError as error:
        raise write_error(path, error) from error
    return "removed"
