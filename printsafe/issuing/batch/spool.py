"""What a batch works out for each row and needs again later, kept on disk so that memory does not grow with it."""

import os
import pickle
import tempfile
from typing import Generic, TypeVar

from printsafe.errors import InputError

Item = TypeVar("Item")

_IN_MEMORY = 8_000_000  # bytes; a class's worth needs no file


class Spool(Generic[Item]):
    """Items by their row's line. The file has no name, so nothing of it outlasts the run."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        self._starts: dict[int, int] = {}

    def put(self, line: int, item: Item) -> None:
        try:
            self._starts[line] = self._file.seek(0, os.SEEK_END)
            pickle.dump(item, self._file)
            self._file.flush()
        except OSError as error:
            cause = f"{tempfile.gettempdir()}: the photos cannot be kept there ({error.strerror})"
            raise InputError(f"{cause}; free some space, or name another folder in TMPDIR") from error

    def get(self, line: int) -> Item | None:
        if line not in self._starts:
            return None
        self._file.seek(self._starts[line])
        return pickle.load(self._file)

    def close(self) -> None:
        self._file.close()
