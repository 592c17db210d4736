"""Worker processes behind a short queue. One that crashes, hangs or swells is replaced, and the rest go on.

An executor will not do: it cannot stop one task, and it fails them all when one process dies.
"""

import logging
import multiprocessing
import queue
import threading
import time
from contextlib import suppress

import psutil

from printsafe.errors import InputError, PrintsafeError
from printsafe.verifying.sources import Source
from printsafe.web import limits
from printsafe.web.checking import Checked
from printsafe.web.refusal import Refusal, busy, out_of_order, too_demanding
from printsafe.web.sizing import Allowance
from printsafe.web.uploads import Spool
from printsafe.web.worker import STILL_WORKING, Fault, Task, work

_LOOK_SECONDS = 0.05  # between looks at a worker's memory
_START_SECONDS = 120

_log = logging.getLogger(__name__)


class _Died(Exception):
    pass


class _Worker:
    """One place in the pool, and the process that now fills it. One thread has it at a time."""

    def __init__(self, source: Source, spool: Spool, allowance: Allowance, closing: threading.Event) -> None:
        self._arguments, self._allowance, self._closing = (source, spool, allowance.pixels), allowance, closing
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        with theirs:
            self._process = context.Process(target=work, args=(theirs, *self._arguments), daemon=True)
            self._process.start()
        self._is_ready = False

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()

    def _replace(self) -> None:
        self.stop()
        if not self._closing.is_set():
            self._start()

    def await_start(self) -> None:
        if not self._is_ready:
            self._receive(time.monotonic() + _START_SECONDS)
            self._is_ready = True

    def check(self, task: Task) -> list[Checked]:
        answers = []
        try:
            self.await_start()
            self._pipe.send(task)
            end = time.monotonic() + limits.UPLOAD_SECONDS
            step = limits.STEP_SECONDS if task.paths else limits.HEALTH_SECONDS
            while True:
                message = self._receive(min(end, time.monotonic() + step))
                if isinstance(message, Checked):
                    answers.append(message)
                elif message != STILL_WORKING:
                    break
        except (EOFError, OSError):
            self._replace()
            raise _Died from None
        except BaseException:
            self._replace()
            raise
        if self._memory() > self._allowance.resting_bytes:
            self._replace()
        if isinstance(message, Fault):
            _log.error("%s", message.details)
            raise out_of_order()
        if isinstance(message, Refusal):
            raise Refusal(message.status, message.reason)
        return answers

    def _receive(self, deadline: float) -> object:
        while not self._closing.is_set():
            if self._memory() > self._allowance.working_bytes:
                raise too_demanding("memory")
            if time.monotonic() > deadline:
                raise too_demanding("time")
            if self._pipe.poll(_LOOK_SECONDS):
                return self._pipe.recv()
        raise busy()

    def _memory(self) -> int:
        with suppress(psutil.Error):
            return psutil.Process(self._process.pid).memory_info().rss
        return 0


class Pool:
    def __init__(self, source: Source, spool: Spool, size: int, allowance: Allowance) -> None:
        self._source, self._spool, self._size, self._closing = source, spool, size, threading.Event()
        self._lock, self._admitted = threading.Lock(), 0
        self._idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()
        workers = [_Worker(source, spool, allowance, self._closing) for _ in range(size)]
        for worker in workers:
            self._idle.put(worker)
        try:
            for worker in workers:
                worker.await_start()
        except (EOFError, OSError, Refusal) as error:
            self.close()
            remedy = 'in a script, call serve under `if __name__ == "__main__":`'
            raise PrintsafeError(f"a worker process did not start; {remedy}") from error

    def require_room(self) -> None:
        if self._closing.is_set() or self._admitted >= self._size * (1 + limits.WAITING_A_WORKER):
            raise busy()

    def require_health(self) -> None:
        """Raises a Refusal unless a file could be checked now. It never waits behind uploads."""
        self.require_room()
        try:
            if not self._spool.has_room():
                raise InputError(f"{self._spool.folder}: no room for uploads; free some space, or set TMPDIR")
            self._try_a_worker()
        except (InputError, Refusal) as error:
            _log.error("not healthy: %s", error.reason if isinstance(error, Refusal) else error)
            raise Refusal(503, out_of_order().reason) from None

    def _try_a_worker(self) -> None:
        try:
            worker = self._idle.get_nowait()
        except queue.Empty:  # they are all at work, and watched
            with self._source.open():
                return
        try:
            self._check_on(worker, Task())
        finally:
            self._idle.put(worker)

    def check(self, task: Task) -> list[Checked]:
        """Raises a Refusal if there are no answers."""
        with self._lock:
            self.require_room()
            self._admitted += 1
        try:
            worker = self._idle.get(timeout=limits.WAIT_SECONDS)
            try:
                return self._check_on(worker, task)
            finally:
                self._idle.put(worker)
        except queue.Empty:
            raise busy() from None
        finally:
            with self._lock:
                self._admitted -= 1

    def _check_on(self, worker: _Worker, task: Task) -> list[Checked]:
        # The first death may be no fault of this file's.
        for _ in range(2):
            try:
                return worker.check(task)
            except _Died:
                if self._closing.is_set():
                    raise busy() from None
                _log.warning("a worker died, and was replaced")
        raise Refusal(422, "the file could not be decoded; save it as a JPEG or PNG file, or take a new photo")

    def close(self) -> None:
        """Uploads that are in hand are told "busy"."""
        self._closing.set()
        workers = [self._idle.get() for _ in range(self._size)]
        for worker in workers:
            worker.stop()
            self._idle.put(worker)  # so that whoever waits for it hears at once
