"""A file that is held in memory, and the one way to open either that or a file on disk."""

import io
import mmap
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import BinaryIO

from printsafe.files.atomic import StrPath


@dataclass(frozen=True)
class MemoryFile:
    """`name` is what results and messages call it. It may come from a stranger, so it is never used as a path."""

    name: str
    data: bytes = field(repr=False)

    def __str__(self) -> str:
        return self.name


InputFile = StrPath | MemoryFile


def open_binary(file: InputFile) -> BinaryIO:
    return io.BytesIO(file.data) if isinstance(file, MemoryFile) else open(file, "rb")


@contextmanager
def mapped(stream: BinaryIO) -> Iterator[bytes | mmap.mmap]:
    """All the bytes of a stream from `open_binary`, without copying them."""
    if isinstance(stream, io.BytesIO):
        yield stream.getvalue()
    else:
        with mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
            yield data
