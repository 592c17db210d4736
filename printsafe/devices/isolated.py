"""Both ends of a back end that runs in a child process, where its driver can hang or crash and harm nothing.

The child gets one request as its argument, and answers in lines of JSON after a marker, since drivers print too.
"""

import json
import os
import sys
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Any

from printsafe.devices.child import Child
from printsafe.devices.faults import RefusedError, unexplained
from printsafe.devices.scanner import Backend, Option, Settings
from printsafe.errors import DeviceError
from printsafe.progress import Progress

_MARKER = "printsafe-answer "


class Isolated:
    """The back end in `module`. A page may take `patience` time limits, for a driver that reports no progress."""

    def __init__(self, module: str, timeout: float, *, patience: int = 1) -> None:
        self._module, self._timeout, self._patience = module, timeout, patience

    def find(self) -> dict[str, str]:
        return dict(self._ask({"do": "find", "device": self._module}, self._timeout))["scanners"]

    def options(self, device: str, settings: Settings) -> dict[str, Option]:
        found = dict(self._ask({"do": "options", "device": device, "settings": settings}, self._timeout))["options"]
        return {
            name: Option(**fields | {"choices": tuple(fields["choices"]), "span": tuple(fields["span"] or ()) or None})
            for name, fields in found.items()
        }

    def scan(
        self, device: str, settings: Settings, folder: Path, *, pages: int, progress: Progress
    ) -> Generator[None, None, None]:
        request = {"do": "scan", "device": device, "settings": settings, "folder": str(folder), "pages": pages}
        with closing(self._ask(request, self._timeout * self._patience)) as answers:
            for kind, value in answers:
                if kind == "progress":
                    progress(*value)
                else:
                    yield

    def _ask(self, request: dict[str, Any], timeout: float) -> Generator[tuple[str, Any], None, None]:
        device, last = request["device"], "no message"
        # The child imports from where this process does, and never from the current folder by accident.
        command = [sys.executable, "-P", "-m", f"printsafe.devices.{self._module}", json.dumps(request)]
        env = {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        outcome: DeviceError | bool = False
        with Child(command, who=device, timeout=timeout, env=env) as child:
            for line in child:
                if not line.startswith(_MARKER):
                    last = line
                    continue
                kind, value = json.loads(line.removeprefix(_MARKER))
                if kind == "done":
                    outcome = outcome or True
                elif kind in ("error", "refused"):
                    outcome = DeviceError(value) if kind == "error" else RefusedError(device, value)
                else:
                    yield kind, value
                (child.finish if outcome else child.extend)()
        if outcome is not True:
            raise outcome or unexplained(device, f"its driver ended with status {child.status}: {last}")


def serve(start: Callable[[], Backend], close: Callable[[], None] = lambda: None) -> None:
    """The child's whole life. It reports before `close`, in which a driver is most likely to hang."""
    try:
        for kind, value in _answers(start(), json.loads(sys.argv[1])):
            _say(kind, value)
        _say("done", None)
    except RefusedError as error:
        _say("refused", error.name)
    except DeviceError as error:
        _say("error", str(error))
    finally:
        close()


def _answers(backend: Backend, request: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    if request["do"] == "find":
        yield "scanners", backend.find()
    elif request["do"] == "options":
        options = backend.options(request["device"], request["settings"])
        yield "options", {name: asdict(option) for name, option in options.items()}
    else:
        for _ in backend.scan(
            request["device"],
            request["settings"],
            Path(request["folder"]),
            pages=request["pages"],
            progress=lambda done, total: _say("progress", (done, total)),
        ):
            yield "page", None


def _say(kind: str, value: object) -> None:
    print(f"\n{_MARKER}{json.dumps([kind, value])}", flush=True)
