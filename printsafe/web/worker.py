"""The process that decodes and judges uploads, one at a time. Only what may be told leaves it."""

import multiprocessing
import os
import signal
import threading
import traceback
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module
from multiprocessing.connection import Connection
from typing import NamedTuple

from printsafe.errors import InputError
from printsafe.files.images import count_pages
from printsafe.files.pictures import decoding
from printsafe.heap import reuse_freed_memory
from printsafe.verifying.inspection import Rules, inspect_file
from printsafe.verifying.sources import Source
from printsafe.web import limits
from printsafe.web.disclosure import Answer, disclose
from printsafe.web.guard import guarded_judge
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
    path: str
    with_pictures: bool


class Fault(NamedTuple):
    """Trouble on the office's side. It may name private files, so it is for the log alone."""

    details: str


def work(pipe: Connection, source: Source, spool: Spool) -> None:
    """Send None when ready. For each task, send its answers, and then None, a Refusal or a Fault."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the server's to handle
    threading.Thread(target=_end_with_server, args=(spool,), daemon=True).start()
    reuse_freed_memory()
    decoding.MAX_PIXELS = limits.MOST_PIXELS  # every decoder checks this before it takes memory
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
        for answer in _answers(task, source):
            pipe.send(answer)
    except Refusal as refusal:
        return refusal
    except MemoryError:
        return too_demanding("memory")
    except InputError as error:
        return Fault(str(error))
    except Exception:
        return Fault(traceback.format_exc())
    return None


def _answers(task: Task, source: Source) -> Iterator[Answer]:
    try:
        pages = count_pages(task.path)
    except InputError as error:
        raise Refusal(422, str(error).removeprefix(f"{task.path}: ")) from None
    if pages > limits.MOST_PAGES:
        raise Refusal(413, f"the file has over {limits.MOST_PAGES} pages; split it, and send each part")
    with source.open() as judge:
        for count, finding in enumerate(inspect_file(task.path, partial(guarded_judge, judge), Rules()), 1):
            if finding.seal and finding.judgement.verdict == "error":  # the records are at fault, and not the file
                raise InputError(finding.judgement.reason)
            if count > limits.MOST_SEALS:
                raise Refusal(413, f"the file has over {limits.MOST_SEALS} seals; split it, and send each part")
            yield disclose(finding, with_pictures=task.with_pictures)
