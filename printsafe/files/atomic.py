"""Writes that appear whole or not at all."""

import errno
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from printsafe.errors import InputError

StrPath = str | os.PathLike[str]

_REMEDIES = {
    errno.ENOSPC: "free some space, or write elsewhere",
    errno.EFBIG: "free some space, or write elsewhere",
    errno.EISDIR: "give a file name",
    errno.ENAMETOOLONG: "choose a shorter name",
}


def write_error(path: StrPath, error: OSError) -> InputError:
    """The one-line error for a write to `path` that the system refused."""
    remedy = _REMEDIES.get(error.errno or 0, "choose a folder that you can write to")
    return InputError(f"{path}: cannot write ({error.strerror or error}); {remedy}")


def require_writable(folder: Path, *, private: bool = False) -> None:
    """Make the folder, and prove that it takes files, before work that cannot be undone."""
    try:
        folder.mkdir(0o700 if private else 0o777, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise write_error(folder, error) from error


def _beside(path: Path, ending: str) -> Path:
    return path.parent / f".{secrets.token_hex(6)}.{ending}"


def write_bytes(path: StrPath, data: bytes, *, private: bool = False) -> None:
    """Replace `path` with `data`, making its folder if needed. A private file is for its owner alone."""
    path = Path(path)
    draft = _beside(path, "part")
    try:
        if not path.parent.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
        mode = 0o600 if private else 0o666
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    except OSError as error:
        raise write_error(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: StrPath, text: str, *, private: bool = False) -> None:
    """Replace `path` with `text` in UTF-8."""
    write_bytes(path, text.encode("utf-8", "backslashreplace"), private=private)


@contextmanager
def new_folder(path: StrPath, *, replace: bool = False) -> Iterator[Path]:
    """Yield a private draft folder, which becomes `path` if the block succeeds and vanishes if it fails.

    An empty folder at `path` gives way. One with contents does so only with `replace`.
    """
    target = Path(path).resolve()
    draft, old = _beside(target, "part"), _beside(target, "old")
    try:
        draft.mkdir(mode=0o700, parents=True)
        yield draft
        if replace and target.is_dir():
            target.rename(old)
        elif target.is_dir():
            target.rmdir()
        try:
            draft.rename(target)
        except OSError:
            if old.exists():
                old.rename(target)
            raise
        shutil.rmtree(old, ignore_errors=True)
    except OSError as error:
        raise write_error(path, error) from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def refuse_overwrite(output: StrPath, inputs: Iterable[object]) -> None:
    """Stop a slip of the hand from writing a result over one of the files that it comes from."""
    paths = (one for one in inputs if isinstance(one, str | os.PathLike))
    if os.path.exists(output) and any(os.path.exists(one) and os.path.samefile(one, output) for one in paths):
        raise InputError(f"{output}: is also an input, and would be lost; write to another name")
