"""The scans that a list of files and folders stands for."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeGuard, cast

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.files.inputs import Picture, input_file, is_one_picture
from printsafe.files.memory import InputFile, MemoryFile
from printsafe.files.pictures.kinds import PICTURE_SUFFIXES, SIGNATURE_BYTES, is_picture
from printsafe.files.versioned import read_error


def scan_files(scans: Picture | Iterable[Picture]) -> list[InputFile]:
    """The files meant: a folder stands for the pictures in it and below it. An empty one stays, to be refused.

    Each file in memory gets a name that no other has, since results are told apart by it.
    """
    several = isinstance(scans, Iterable) and not is_one_picture(scans)
    given: Iterable[Any] = cast(Iterable[Any], scans) if several else [scans]
    files: list[InputFile] = []
    names: set[str] = set()
    for number, scan in enumerate(given, 1):
        file = input_file(scan, f"<scan {number}>")
        if isinstance(file, MemoryFile):
            files.append(replace(file, name=f"{file} ({number})") if file.name in names else file)
        else:
            files += (sorted(pictures_in(file)) if os.path.isdir(file) else []) or [file]
        names.add(str(file))
    return files


def is_folder(file: InputFile) -> TypeGuard[StrPath]:
    return not isinstance(file, MemoryFile) and os.path.isdir(file)


def pictures_in(folder: StrPath) -> Iterator[str]:
    """Every picture, even one that cannot be read, and every folder that cannot be listed: none may pass in silence."""
    closed: list[OSError] = []
    for parent, _, names in os.walk(folder, onerror=closed.append):
        paths = (Path(parent, name) for name in names if not name.startswith("."))
        yield from (str(path) for path in paths if _holds_pictures(path))
    yield from (error.filename for error in closed)


def folder_error(folder: StrPath) -> InputError:
    """Why `scan_files` left a folder in its list."""
    try:
        os.listdir(folder)
    except OSError as error:
        return read_error(folder, error)
    return InputError(f"{folder}: no scans in this folder; put images or PDFs in it")


def _holds_pictures(path: Path) -> bool:
    if path.suffix.lower() in PICTURE_SUFFIXES:
        return True
    try:
        if not path.is_file():  # opening a pipe would wait for ever
            return False
        if path.suffix.lower() == ".zip":
            return _zip_holds_pictures(path)
        with open(path, "rb") as file:
            return is_picture(file.read(SIGNATURE_BYTES))
    except OSError:
        return False


def _zip_holds_pictures(path: Path) -> bool:
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            return any(Path(name).suffix.lower() in PICTURE_SUFFIXES for name in archive.namelist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return True
