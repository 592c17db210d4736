"""SANE through its `scanimage` program."""

import re
import shutil
import time
from collections.abc import Generator
from pathlib import Path

from printsafe.devices.child import Child, run
from printsafe.devices.faults import SANE_FAULTS, Fault, RefusedError, install_sane, unexplained
from printsafe.devices.scanner import Option, Settings, number, page_file
from printsafe.errors import DeviceError
from printsafe.progress import Progress

_AREA = {"l": "tl-x", "t": "tl-y", "x": "br-x", "y": "br-y"}  # scanimage's letters, and SANE's names in its messages
_STATUS_TEXTS = {
    "Operation was cancel": 2, "Device busy": 3, "Document feeder jammed": 6, "Document feeder out of documents": 7,
    "Scanner cover is open": 8, "Error during device I/O": 9, "Out of memory": 10, "Access to resource": 11,
    "Lamp not ready": 12, "Scanner mechanism locked": 13,
}  # fmt: skip
_OPTION = re.compile(r" {4}--?(?P<name>[\w-]+)(?P<switch>\[=\([a-z|]+\)\])?(?: (?P<takes>[^\[].*?))?(?P<rest> \[.*)?")
_FLAGS = re.compile(r" \[(inactive|advanced|read-only|hardware)\]")
_NUMBERS = re.compile(r"(?P<numbers>[-+\d.e|]*\d)(?P<unit>pel|bit|mm|dpi|%|us)?(?: \(in steps of (?P<step>\S+)\))?")
_FAILED = re.compile(r"scanimage: (sane_start|sane_read|open of device|setting of option|attempted to set|unrecog)")
_LONGEST_PAGE = 15  # time limits that one page of unknown length may take


class Scanimage:
    def __init__(self, timeout: float) -> None:
        program = shutil.which("scanimage")
        if program is None:
            raise DeviceError(f"scanimage: not installed; {install_sane()}")
        self._program, self._timeout = program, timeout

    def find(self) -> dict[str, str]:
        command = [self._program, "--formatted-device-list=%ndevice\t%d\t%v %m%n"]
        status, lines = run(command, who="scanimage", timeout=self._timeout)
        if status:
            raise _failure("scanimage", lines, status)
        rows = (line.split("\t", 2) for line in lines if line.startswith("device\t"))
        return {name: model.strip() for _, name, model in rows}

    def options(self, device: str, settings: Settings) -> dict[str, Option]:
        # Unlike --help, --all-options does not go on to search the network for other scanners.
        status, lines = run([*self._command(device, settings), "--all-options"], who=device, timeout=self._timeout)
        if status:
            raise _failure(device, lines, status)
        return parse_options(lines)

    def scan(
        self, device: str, settings: Settings, folder: Path, *, pages: int, progress: Progress
    ) -> Generator[None, None, None]:
        # Even one page is a batch: only then does a file get its name after its last row.
        names = page_file(Path(str(folder).replace("%", "%%")), "%d")
        command = [*self._command(device, settings), "--progress", f"--batch={names}", f"--batch-count={pages}"]
        said: list[str] = []
        done, last, started = 0, "", time.monotonic()
        with Child(command, who=device, timeout=self._timeout) as child:
            for line in child:
                if line.startswith("Progress: "):
                    percent = number(line[10:].rstrip("%"))
                    if line != last or (percent is None and time.monotonic() - started < _LONGEST_PAGE * self._timeout):
                        child.extend()
                        progress(int(percent or 0), 100)
                    last = line
                    continue
                while page_file(folder, done + 1).exists():
                    done += 1
                    yield
                    started = time.monotonic()
                    child.extend()
                said = [*said[-20:], line]
                if _FAILED.match(line) or line.startswith("Batch terminated"):
                    child.finish()  # it sometimes hangs while closing the device, above all after a jam
        while page_file(folder, done + 1).exists():
            done += 1
            yield
        # The exit status says little: it is 0 for an empty feeder, and 7 at the end of a counted batch.
        if done < pages and not (done and _status(said) == 7):
            raise _failure(device, said, child.status)

    def _command(self, device: str, settings: Settings) -> list[str]:
        words = [f"-{name}{value}" if name in _AREA else f"--{name}={value}" for name, value in settings.items()]
        return [self._program, f"--device-name={device}", "--format=pnm", *words]


def _status(lines: list[str]) -> int | None:
    failures = [line for line in lines if _FAILED.match(line)]
    return next((status for line in failures for text, status in _STATUS_TEXTS.items() if text in line), None)


def _failure(device: str, lines: list[str], exit_status: int | None) -> DeviceError:
    text = "\n".join(lines)
    if re.search(r"cannot (open|close|rename) .*(\.part|image file)", text):
        return DeviceError(f"{device}: cannot store the scan; free some space in the temporary folder")
    if fault := SANE_FAULTS.get(_status(lines) or exit_status or 0):
        return fault.at(device)
    if "open of device" in text:
        return Fault.NOT_FOUND.at(device)
    if refused := re.search(r"(?:setting of option --|inactive option |unrecognized option .--)([\w-]+)", text):
        letters = {name: letter for letter, name in _AREA.items()}
        return RefusedError(device, letters.get(refused[1], refused[1]))
    complaints = [line.removeprefix("scanimage: ") for line in lines if line.startswith("scanimage: ")]
    if exit_status and exit_status < 0:
        return unexplained(device, f"its driver crashed with signal {-exit_status}")
    return unexplained(device, (complaints or lines or ["it gave no image"])[-1])


def parse_options(lines: list[str]) -> dict[str, Option]:
    """The active options in the output of `scanimage --all-options`. Buttons are left out."""
    options = {}
    for found in filter(None, map(_OPTION.fullmatch, lines)):
        flags = _FLAGS.findall(found["rest"] or "")
        if "inactive" in flags or not (found["switch"] or found["takes"]):
            continue
        value = _FLAGS.sub("", found["rest"] or "")[2:-1]
        takes = found["switch"][3:-2] if found["switch"] else found["takes"]
        options[found["name"]] = _option(value, takes, settable=not {"read-only", "hardware"} & set(flags))
    return options


def _option(value: str, takes: str, *, settable: bool) -> Option:
    takes = re.sub(r"^auto\|+(?=[-\d<])", "", takes)
    if takes.startswith("<") or ",..." in takes:  # free text, or a table
        return Option(value, settable=settable)
    found = _NUMBERS.fullmatch(takes)
    if found is None:
        return Option(value, tuple(filter(None, takes.split("|"))), settable=settable)
    unit = found["unit"] or ""
    if ".." not in found["numbers"]:
        return Option(value, tuple(found["numbers"].split("|")), unit=unit, settable=settable)
    low, high = map(float, found["numbers"].split(".."))
    return Option(value, span=(low, high, float(found["step"] or 0)), unit=unit, settable=settable)
