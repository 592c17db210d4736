"""Feeds an executor a long run of tasks in flat memory."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from functools import cache
from itertools import islice
from typing import TypeVar

from printsafe.container import memory_limit, processor_limit
from printsafe.errors import PrintsafeError
from printsafe.heap import reuse_freed_memory
from printsafe.progress import NOTICES, show_notices

Task = TypeVar("Task")
Result = TypeVar("Result")

_MOST_WORKERS = 16  # one process writes for them all
_WORKER_BYTES = 300_000_000  # at work on a page, and the same for the process that writes


@cache
def cores() -> int:
    """How many tasks to run at once, within any container's limits."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    memory = memory_limit()
    fitting = memory and max(1, memory // _WORKER_BYTES - 1)
    return min(filter(None, (usable or 1, processor_limit(), fitting, _MOST_WORKERS)))


def chunks(items: Iterable[Task], size: int) -> Iterator[list[Task]]:
    iterator = iter(items)
    return iter(lambda: list(islice(iterator, size)), [])


def run_in_order(executor: Executor, work: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
    """Like `executor.map`, which would take in every task at once."""
    pending: deque[Future[Result]] = deque()
    try:
        for task in tasks:
            pending.append(executor.submit(work, task))
            if len(pending) > 4 * cores():
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    except BrokenExecutor as error:
        raise PrintsafeError("a worker was killed, perhaps for want of memory; run the command again") from error
    finally:
        for future in pending:
            future.cancel()


def process_pool() -> ProcessPoolExecutor:
    """A worker for each core, started as on Windows and macOS. They end with this process, even if it is killed."""
    context = multiprocessing.get_context("spawn")
    return ProcessPoolExecutor(cores(), context, initializer=_follow_parent, initargs=(bool(NOTICES.handlers),))


def _follow_parent(shows_notices: bool) -> None:
    reuse_freed_memory()
    os.environ.setdefault("OPENCV_FOR_THREADS_NUM", "1")  # every core has a worker already
    if shows_notices and multiprocessing.current_process().name.endswith("-1"):  # they would all say the same
        show_notices()
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to report
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
