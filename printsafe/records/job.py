"""A job: the folder for one pair of shares."""

import hashlib
import json
import os
import shutil
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated

import numpy as np
from msgspec import Meta

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath, new_folder, write_error
from printsafe.files.images import encode_png, load_bitmap
from printsafe.files.versioned import load_record, read_bytes
from printsafe.frame.patch import patch_dots
from printsafe.limits import MAX_RECORD_BYTES
from printsafe.records.document_record import DocumentRecord, of_page, pack_documents, unpack_documents
from printsafe.records.issued import Issued
from printsafe.records.metadata import Metadata, metadata_table

VERSION = 2
_BITMAPS = ("share1", "share2", "mark")
_DOCUMENT_FILE = "document.bin"
_PAGE_FILE = "page.bin"  # in older jobs, which recorded the sealed page alone


class _JobFile(Metadata, frozen=True, kw_only=True):
    secret: Annotated[str, Meta(pattern=r"^[0-9a-f]{64}\Z")]
    sha256: dict[str, str]
    document_sha256: str | None = None
    page_sha256: str | None = None


def load_job(folder: StrPath) -> Issued:
    """What a job issued. `folder` may also be the job's job.json."""
    folder, job = _open(folder)
    share1, share2, mark = (_load_checked(folder, name, job) for name in _BITMAPS)
    secret = bytes.fromhex(job.secret)
    if job.id != seal_id(secret):
        raise InputError(f"{folder / 'job.json'}: damaged, as its `id` and `secret` disagree; restore a copy")
    patch = None if job.patch_style is None else patch_dots(secret, job.patch_style, job.frame, job.cell_dots)
    return job.issued(share1, share2, mark, patch)


def load_job_documents(folder: StrPath) -> list[DocumentRecord]:
    """The record of a job's document, if one was kept."""
    folder, job = _open(folder)
    if not (digest := job.document_sha256 or job.page_sha256):
        return []
    path = folder / (_DOCUMENT_FILE if job.document_sha256 else _PAGE_FILE)
    packed = read_bytes(path)
    if hashlib.sha256(packed).hexdigest() != digest:
        raise InputError(f"{path}: not the page that job.json describes; restore the job from a copy")
    try:
        return unpack_documents(packed) if job.document_sha256 else [of_page(packed)]
    except ValueError as error:
        raise InputError(f"{path}: {error}; restore a copy, upgrade printsafe, or use --seal-only") from error


def _open(path: StrPath) -> tuple[Path, _JobFile]:
    folder = Path(path)
    if folder.name == "job.json" and folder.is_file():
        folder = folder.parent
    if not folder.is_dir():
        raise InputError(f"{folder}: not a job; give the folder that `printsafe create` wrote")
    return folder, load_record(folder / "job.json", _JobFile, kind="job", version=VERSION, syntax="json")


def seal_id(secret: bytes) -> str:
    """The public id of the seal made with `secret`. The hash cannot be run backward."""
    return hashlib.shake_256(b"printsafe id" + secret).hexdigest(6)


def _digest(cells: np.ndarray) -> str:
    return hashlib.sha256(np.packbits(cells, axis=1).tobytes()).hexdigest()


def _load_checked(folder: Path, name: str, job: _JobFile) -> np.ndarray:
    path = folder / f"{name}.png"
    cells = load_bitmap(path)
    if cells.shape != job.shape or _digest(cells) != job.sha256.get(name):
        raise InputError(f"{path}: not the picture that job.json describes; restore the job from a copy")
    return cells


def require_free(folder: Path, *, force: bool) -> None:
    """Refuse a folder that a new job must not take."""
    try:
        if not folder.exists():
            return
        if not folder.is_dir():
            raise InputError(f"{folder}: a file, where a job needs a folder; choose another name")
        if folder.samefile("."):
            raise InputError(f"{folder}: the current folder; give the job a folder of its own")
        names = {path.name for path in folder.iterdir()}
    except OSError as error:
        raise write_error(folder, error) from error
    # A damaged job still counts, but not a stranger's folder that happens to hold a job.json.
    if names and not ("job.json" in names and names & {"share1.png", "share2.png", "share2-film.pdf"}):
        raise InputError(f"{folder}: holds other files and is not a job; choose a new or empty folder")
    if names and not force:
        raise InputError(f"{folder}: already holds a job; choose another folder, or replace it with --force")


def save_job(
    folder: Path,
    issued: Issued,
    secret: bytes,
    *,
    notes: Mapping[str, object],
    files: Mapping[str, bytes],
    force: bool,
    document: DocumentRecord | None = None,
) -> None:
    """Write a whole job or nothing.

    `notes` go into job.json for people to read, and `files` are the PDFs and preview.
    """
    if document is not None:
        packed = pack_documents([document])
        notes = {**notes, "document_sha256": hashlib.sha256(packed).hexdigest()}
        files = {**files, _DOCUMENT_FILE: packed}
    bitmaps = {name: getattr(issued, name) for name in _BITMAPS}
    digests = {name: _digest(cells) for name, cells in bitmaps.items()}
    version = 2 if issued.layout.is_signed else 1  # so that the release before goes on opening the rest
    table = {"version": version, **metadata_table(issued), **notes, "secret": secret.hex(), "sha256": digests}
    record = f"{json.dumps(table, indent=2, ensure_ascii=False)}\n".encode()
    if len(record) > MAX_RECORD_BYTES:
        raise InputError(f"{folder}: the fields take over {MAX_RECORD_BYTES:,} bytes; give fewer")
    contents = {"job.json": record, **{f"{name}.png": encode_png(cells) for name, cells in bitmaps.items()}, **files}
    require_free(folder, force=force)
    absent = [parent for parent in folder.parents if not parent.exists()]
    try:
        with new_folder(folder, replace=force) as draft:
            _write_through(draft, contents)
            if force and folder.is_dir():
                _keep_extras(folder, draft)
            draft.chmod(0o700)
            (draft / "job.json").chmod(0o600)
    except BaseException:
        for parent in absent:
            with suppress(OSError):
                parent.rmdir()
        raise


def _write_through(folder: Path, contents: Mapping[str, bytes]) -> None:
    """All are written before any is waited for, so that the disk can take them in one go."""
    with ExitStack() as stack:
        files = [stack.enter_context(open(folder / name, "xb")) for name in contents]
        for file, data in zip(files, contents.values(), strict=True):
            file.write(data)
            file.flush()
        for file in files:
            os.fsync(file.fileno())


def _keep_extras(old: Path, new: Path) -> None:
    """Carry over what the user put in a job that is being replaced, such as scans."""
    replaced = [*os.listdir(new), _DOCUMENT_FILE, _PAGE_FILE]
    shutil.copytree(
        old, new, symlinks=True, dirs_exist_ok=True, ignore=lambda parent, _: replaced if Path(parent) == old else []
    )
