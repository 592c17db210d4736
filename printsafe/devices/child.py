"""Another program, run under a time limit and never left behind."""

import os
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Self

from printsafe.errors import DeviceError

_GRACE = 2.0  # seconds for a driver to park its lamp and let go of the device


class HangError(DeviceError):
    """The child made no progress within its time limit."""


class Child:
    """A context manager. Iterate over it for the lines of its output and errors; then `status` is its exit status.

    Output alone does not show life, since a stuck driver may log for ever: call `extend` on real progress.
    """

    def __init__(self, command: Sequence[str], *, who: str, timeout: float, env: Mapping[str, str] | None = None):
        self.status: int | None = None
        self._command, self._who, self._timeout = command, who, timeout
        # The output is parsed, so it must be in English. CUPS on macOS heeds LANG only when SOFTWARE is set.
        self._env = {**os.environ, "LC_ALL": "C", "LANG": "C", "SOFTWARE": "printsafe", **(env or {})}
        self._lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()

    def __enter__(self) -> Self:
        try:
            self._process = subprocess.Popen(
                self._command,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
                errors="replace",
                env=self._env,
                start_new_session=True,  # some drivers fork a reader, which must be stopped too
            )
        except (OSError, ValueError) as error:
            raise DeviceError(f"{self._command[0]}: cannot run it ({error}); install it again") from error
        self.extend()
        threading.Thread(target=self._read, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self._signal(kill=False)
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_GRACE)
        finally:  # even on a second Ctrl-C
            self._signal(kill=True)
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_GRACE)

    def __iter__(self) -> Iterator[str]:
        ended = False
        while time.monotonic() < self._deadline:
            try:
                if ended:
                    self.status = self._process.wait(0.1)
                    return
                line = self._lines.get(timeout=0.1)  # on Windows, Ctrl-C does not end a long wait
            except (queue.Empty, subprocess.TimeoutExpired):
                continue
            ended = line is None
            if line and line.strip():
                yield line.rstrip("\n")
        if not self._finishing:
            raise HangError(f"{self._who}: no answer for {self._timeout:g} s; switch it off and on, and try again")

    def extend(self) -> None:
        """Start the time limit again."""
        self._deadline, self._finishing = time.monotonic() + self._timeout, False

    def finish(self) -> None:
        """The outcome is known: wait only a moment more, and take a hang as the end, with no status."""
        self._deadline, self._finishing = time.monotonic() + _GRACE, True

    def _read(self) -> None:
        assert self._process.stdout
        with self._process.stdout as output:
            for line in output:
                self._lines.put(line)
        self._lines.put(None)

    def _signal(self, *, kill: bool) -> None:
        with suppress(OSError):  # it has gone already
            if sys.platform == "win32":
                self._process.kill()
            else:
                os.killpg(self._process.pid, signal.SIGKILL if kill else signal.SIGTERM)


def run(command: Sequence[str], *, who: str, timeout: float) -> tuple[int | None, list[str]]:
    """The exit status and the lines of a short command."""
    with Child(command, who=who, timeout=timeout) as child:
        lines = list(child)
    return child.status, lines
