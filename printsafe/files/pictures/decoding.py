"""What every image decoder shares: its result, its refusals, and silence from the libraries under it."""

import io
import logging
import os
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NamedTuple

import numpy as np

from printsafe.errors import InputError
from printsafe.files.memory import InputFile
from printsafe.limits import MAX_PAGES, MAX_PIXELS

# Standard error and the warning filters belong to the whole process, and pdfium is not thread-safe.
_ONE_DECODER = threading.RLock()
_ONE_WRITER = threading.RLock()

_most_pixels = MAX_PIXELS
_log = logging.getLogger(__name__)


class Raster(NamedTuple):
    """Upright pixels, with the resolution across and down that the file claims. The claim may be nonsense.

    The pixels are grey unless colour was asked for, which is worth doing only if the page is `coloured`.
    """

    pixels: np.ndarray
    dpi: tuple[float, float] | None
    coloured: bool = False
    is_compressed: bool = False  # so hard that fine detail is lost


PageReader = Callable[[bool], Raster]
"""Decodes one page of an open file, in RGB if given True. Raises InputError if that page is not whole."""


class Damaged(InputError):
    """Data is missing. `and_the_rest` means that nobody can tell how many pages followed."""

    and_the_rest = False


def damaged(path: InputFile, kind: str) -> Damaged:
    return Damaged(f"{path}: this {kind} file is cut short or damaged; copy or scan it again")


def lost_page(path: InputFile, kind: str, *, and_the_rest: bool = False) -> PageReader:
    """Keeps the place of a page that is gone."""

    def refuse(colour: bool) -> Raster:
        error = damaged(path, kind)
        error.and_the_rest = and_the_rest
        raise error

    return refuse


def restrict_pages(pixels: int) -> None:
    """Lower the limit on a page, in a process that serves strangers."""
    global _most_pixels
    _most_pixels = pixels


def photo_shrink(path: InputFile, width: int, height: int) -> int:
    """By how much to divide a photo's sides so that it is within the limit. Such cameras resolve far less anyway."""
    shrink = next((n for n in (1, 2, 4) if width * height <= _most_pixels * n * n), 8)
    check_size(path, *((width, height) if width * height > MAX_PIXELS else (-(-width // shrink), -(-height // shrink))))
    return shrink


def check_size(path: InputFile, width: int, height: int) -> None:
    """Refuse a page by the size in its header."""
    if width < 1 or height < 1:
        raise InputError(f"{path}: the image has no pixels; save or scan it again")
    if width * height > _most_pixels:
        raise InputError(
            f"{path}: {width:,} x {height:,} pixels is over the limit of {_most_pixels:,} a page; "
            "use a lower resolution or a smaller area"
        )


def check_pages(path: InputFile, count: int) -> None:
    if count > MAX_PAGES:
        raise InputError(f"{path}: over the limit of {MAX_PAGES:,} pages a file; split it")


@contextmanager
def quietly() -> Iterator[Callable[[], str]]:
    """Keep warnings and C libraries off standard error. Yields a function that returns what they wrote."""
    with _ONE_DECODER, warnings.catch_warnings(), ExitStack() as undo:
        warnings.simplefilter("ignore")
        try:
            sink: Any = undo.enter_context(tempfile.TemporaryFile(buffering=0))
        except OSError:  # a read-only system can still read scans
            sink = undo.enter_context(open(os.devnull, "r+b", buffering=0))
        with suppress(OSError):  # a windowed program has no standard error
            saved = os.dup(2)
            undo.callback(os.close, saved)
            undo.enter_context(_python_errors_to(saved))
            undo.callback(os.dup2, saved, 2)
            os.dup2(sink.fileno(), 2)

        def complaints() -> str:
            sink.seek(0)
            return sink.read().decode(errors="replace")

        try:
            yield complaints
        finally:
            said = complaints().strip() if _log.isEnabledFor(logging.DEBUG) else ""
            undo.close()
            if said:
                _log.debug("a decoder said: %s", said)


@contextmanager
def _python_errors_to(descriptor: int) -> Iterator[None]:
    """The caller's other threads go on logging while we decode. Their lines must not be lost, or taken for a loss."""
    buffer = getattr(sys.__stderr__, "buffer", None)
    stream: Any = getattr(buffer, "raw", buffer)
    if not isinstance(stream, io.FileIO) or "write" in vars(stream):
        yield
        return

    def write(data: bytes) -> int:
        with _ONE_WRITER:
            return os.write(descriptor, data)

    vars(stream)["write"] = write
    try:
        yield
    finally:
        with _ONE_WRITER:
            descriptor = 2  # for a thread that has looked `write` up already
            del vars(stream)["write"]
