"""Small versioned JSON and TOML files, checked against a msgspec type."""

import json
import re
import tomllib
from importlib import resources
from pathlib import Path
from typing import Literal, TypeVar

import msgspec

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.limits import MAX_RECORD_BYTES

Record = TypeVar("Record")


def read_error(path: StrPath, error: OSError) -> InputError:
    """The one-line error for a file that the system would not open."""
    return InputError(f"{path}: cannot open ({error.strerror or error}); check the name and its permissions")


def load_record(
    path: StrPath, shape: type[Record], *, kind: str, version: int, syntax: Literal["toml", "json"] = "toml"
) -> Record:
    """Read a `kind` of file ("profile", "job") whose top-level `version` is at most `version`."""
    try:
        with open(path, "rb") as file:
            raw = file.read(MAX_RECORD_BYTES + 1)
    except OSError as error:
        raise read_error(path, error) from error
    if len(raw) > MAX_RECORD_BYTES:
        raise InputError(f"{path}: over {MAX_RECORD_BYTES:,} bytes, too large for a {kind}; check the name")
    try:
        # Windows editors save with a byte-order mark, some of them in UTF-16.
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        table = tomllib.loads(text) if syntax == "toml" else json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a {kind} in {syntax.upper()} ({error}); mend it or restore a copy") from error
    found = table.get("version") if isinstance(table, dict) else None
    if type(found) is not int or found < 1:
        raise InputError(f"{path}: not a {kind}, or its key `version` is missing; a {kind} has version {version}")
    if found > version:
        raise InputError(f"{path}: {kind} version {found} is newer than this printsafe reads; upgrade printsafe")
    try:
        return msgspec.convert(table, shape)
    except (msgspec.ValidationError, UnicodeError) as error:
        cause = re.sub(r" - at `\$\.?", " at key `", " ".join(str(error).split()))
        raise InputError(f"{path}: bad {kind}: {cause}; correct that key") from error


def _shipped_folder(package: str) -> Path:
    try:
        return Path(str(resources.files(package)))
    except ModuleNotFoundError:
        # Python was started in a checkout, whose source hides the installed copy. There the folder lies beside it.
        return Path(__file__).parents[2] / package.removeprefix("printsafe._")


def shipped_names(package: str) -> list[str]:
    """The names of the TOML files that ship in a data package."""
    files = _shipped_folder(package).iterdir()
    return sorted(file.name.removesuffix(".toml") for file in files if file.name.endswith(".toml"))


def shipped_or_own(name: StrPath, package: str, *, kind: str) -> Path:
    """The file meant by a NAME|FILE option: a shipped file's name, or else the user's own path."""
    names = shipped_names(package)
    if isinstance(name, str) and name in names:
        return _shipped_folder(package) / f"{name}.toml"
    if not Path(name).is_file():
        raise InputError(f"{name}: no such {kind}; give a TOML file or one of: {', '.join(names)}")
    return Path(name)
