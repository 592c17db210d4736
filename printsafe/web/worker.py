"""The process that decodes and judges uploads, one at a time. Only what may be told leaves it."""

import multiprocessing
import os
import signal
import threading
import traceback
from contextlib import suppress
from functools import partial
from importlib import import_module
from multiprocessing.connection import Connection
from typing import NamedTuple

from printsafe.errors import InputError
from printsafe.files.pictures import decoding
from printsafe.heap import reuse_freed_memory
from printsafe.verifying.sources import Source
from printsafe.web.checking import check_files
from printsafe.web.refusal import Refusal, too_demanding
from printsafe.web.uploads import Spool

# Otherwise loaded on first use, while somebody waits.
_WARMED = (
    "files.pictures.rasters",
    "files.pdf.pages",
    "records.register",
    "verifying.page.check",
    "verifying.signed.by_key",
)


class Task(NamedTuple):
    """With no files, it only proves that the worker answers and that the records open."""

    paths: tuple[str, ...] = ()
    with_pictures: bool = False


STILL_WORKING = "still working"


class Fault(NamedTuple):
    """Trouble on the office's side. It may name private files, so it is for the log alone."""

    details: str


def work(pipe: Connection, source: Source, spool: Spool, most_pixels: int) -> None:
    """Send None when ready. For each task, send its answers and signs of life, and then None, a Refusal or a Fault."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to handle
    threading.Thread(target=_end_with_server, args=(spool,), daemon=True).start()
    reuse_freed_memory()
    decoding.restrict_pages(most_pixels)
    for module in _WARMED:
        import_module(f"printsafe.{module}")
    with suppress(EOFError, OSError):
        pipe.send(None)
        while True:
            pipe.send(_run(pipe.recv(), source, pipe))
    spool.sweep()


def _end_with_server(spool: Spool) -> None:
    if server := multiprocessing.parent_process():
        server.join()
        spool.sweep()
        os._exit(1)


def _run(task: Task, source: Source, pipe: Connection) -> Refusal | Fault | None:
    try:
        alive = partial(pipe.send, STILL_WORKING)
        for checked in check_files(task.paths, source, with_pictures=task.with_pictures, alive=alive):
            pipe.send(checked)
    except Refusal as refusal:
        return refusal
    except MemoryError:
        return too_demanding("memory")
    except InputError as error:
        return Fault(str(error))
    except Exception:
        return Fault(traceback.format_exc())
    return None
