"""A request's body as a stream of bounded size, whether it states its length or comes in chunks."""

import io
import re
from typing import IO, Any

from printsafe.web import limits
from printsafe.web.refusal import Refusal, too_large

_LONGEST_LINE = 1024
_CHUNK_SIZE = re.compile(rb"([0-9A-Fa-f]{1,16})[ \t]*(;.*)?\r\n")


class Body(io.RawIOBase):
    """With no `length`, the connection holds chunks. Cheroot would take each into memory, whatever size it claims."""

    def __init__(self, connection: IO[bytes], length: int | None) -> None:
        self._connection, self._has_chunks = connection, length is None
        self._left = self._claimed = 0
        self._expect(length or 0)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        """Raises a Refusal if the body is too large, malformed or cut short."""
        try:
            if self._has_chunks and not self._left:
                self._begin_chunk()
            if not self._left:
                return 0
            block = self._connection.read(min(self._left, len(buffer)))
        except OSError:
            block = b""
        if not block:
            raise _cut_short()
        self._left -= len(block)
        buffer[: len(block)] = block
        return len(block)

    def _expect(self, size: int) -> None:
        self._left, self._claimed = size, self._claimed + size
        if self._claimed > limits.MOST_BYTES:
            raise too_large()

    def _begin_chunk(self) -> None:
        is_in_step = not self._claimed or self._line() == b"\r\n"
        if not (size := is_in_step and _CHUNK_SIZE.fullmatch(self._line())):
            raise Refusal(400, "the upload's chunks are malformed; send the file with a Content-Length")
        self._expect(int(size[1], 16))
        self._has_chunks = self._left > 0

    def _line(self) -> bytes:
        line = self._connection.readline(_LONGEST_LINE)
        if len(line) < _LONGEST_LINE and not line.endswith(b"\n"):
            raise _cut_short()
        return line


def _cut_short() -> Refusal:
    return Refusal(408, "the file arrived too slowly, or only in part; try again with a better connection")
