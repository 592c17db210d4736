"""Small versioned JSON and TOML files, checked against a msgspec type."""

import json
import re
import tomllib
from importlib import resources
from pathlib import Path
from typing import Any, Literal, TypeVar

import msgspec

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.files.encodings import evident_encoding
from printsafe.files.memory import InputFile, open_binary
from printsafe.limits import MAX_RECORD_BYTES

Record = TypeVar("Record")

# What word processors and habit put in a line that then fails to parse.
_SLIPS = {
    "[“”‘’„]": 'use straight quotes, ", in place of curly ones',
    "[\xa0\u200b\u3000]": "type its spaces again, since one is not an ordinary space",
    r'"[^"]*\\': "write / for each \\ in a file's name",
    r"= *-?\d+,\d": "write decimals with a point",
}


def read_error(path: InputFile, error: OSError) -> InputError:
    """The one-line error for a file that the system would not open."""
    return InputError(f"{path}: cannot open ({error.strerror or error}); check the name and its permissions")


def read_bytes(path: InputFile, limit: int = -1) -> bytes:
    try:
        with open_binary(path) as file:
            return file.read(limit)
    except OSError as error:
        raise read_error(path, error) from error


def load_table(path: StrPath, *, kind: str, syntax: Literal["toml", "json"] = "toml") -> Any:
    """What a small file holds, unchecked."""
    raw = read_bytes(path, MAX_RECORD_BYTES + 1)
    if len(raw) > MAX_RECORD_BYTES:
        raise InputError(f"{path}: over {MAX_RECORD_BYTES:,} bytes, too large for a {kind}; check the name")
    refusal = f"{path}: not a {kind} in {syntax.upper()}"
    try:
        text = raw.decode(evident_encoding(raw) or "utf-8")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{refusal}, as line {line} is in another encoding than UTF-8; save it as UTF-8") from error
    text = re.sub(r"\r+\n?", "\n", text).rstrip("\x1a")
    try:
        return tomllib.loads(text) if syntax == "toml" else json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{refusal} ({error}); {_remedy(text, str(error))}") from error


def _remedy(text: str, error: str) -> str:
    place = re.search(r"line (\d+)", error)
    line = "".join(text.split("\n")[int(place[1]) - 1 :][:1]) if place else ""
    return next((remedy for slip, remedy in _SLIPS.items() if re.search(slip, line)), "mend it or restore a copy")


def load_record(
    path: StrPath, shape: type[Record], *, kind: str, version: int, syntax: Literal["toml", "json"] = "toml"
) -> Record:
    """Read a `kind` of file ("profile", "job") whose top-level `version` is at most `version`."""
    table = load_table(path, kind=kind, syntax=syntax)
    found = table.get("version") if isinstance(table, dict) else None
    if isinstance(found, str | float):
        slip = "text in quotes" if isinstance(found, str) else "a decimal"
        raise InputError(f"{path}: its `version` is {slip}, not a whole number; write it as {version}, with no quotes")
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
