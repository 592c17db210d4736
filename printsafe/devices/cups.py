"""Printing at 1:1 through CUPS's own programs."""

import re
import shlex
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from printsafe.devices.child import run
from printsafe.devices.ppd import Offer, fetch_ppd, parse_ppd
from printsafe.errors import DeviceError

_TIMEOUT = 60.0
_PAPERS = {
    "A3": (841.89, 1190.55), "A4": (595.28, 841.89), "A5": (419.53, 595.28), "A6": (297.64, 419.53),
    "Letter": (612, 792), "Legal": (612, 1008), "Tabloid": (792, 1224),
}  # fmt: skip
_STOPPED = "5"  # IPP's printer-state


class NoCupsError(DeviceError):
    """CUPS is not installed, or not running."""


@dataclass(frozen=True)
class Queue:
    name: str
    model: str
    stopped: bool
    offer: Offer


def queue_names() -> list[str]:
    _require_scheduler()
    return [line for line in _run("lpstat", "-e")[1] if " " not in line]


def default_queue() -> str | None:
    found = re.search(r"default destination: (\S+)", "\n".join(_run("lpstat", "-d")[1]))
    return found[1] if found else None


def choose_queue(name: str | None) -> Queue:
    """The queue of that name; or else the default one, or the only one."""
    names = queue_names()
    if not names:
        raise DeviceError("CUPS has no printers; add one in the system's printer settings")
    name = name or default_queue() or (names[0] if len(names) == 1 else None)
    if name is None:
        raise DeviceError(f"no default printer; give --printer with one of: {', '.join(names)}")
    if name.lower() not in map(str.lower, names):
        raise DeviceError(f"{name}: no such printer; give --printer with one of: {', '.join(names)}")
    return describe_queue(name)


def describe_queue(name: str) -> Queue:
    try:
        words = shlex.split(" ".join(_run("lpoptions", "-p", name)[1]))
    except ValueError:  # a stray quote in its description
        words = []
    attributes = dict(word.split("=", 1) for word in words if "=" in word)
    server = "".join(_run("lpstat", "-H")[1][-1:])
    offer = parse_ppd(fetch_ppd(server, name.partition("/")[0], _TIMEOUT))  # NAME/INSTANCE is a set of saved options
    model = attributes.get("printer-make-and-model", "")
    return Queue(name, model, attributes.get("printer-state") == _STOPPED, offer)


def paper_name(width: float, height: float) -> str:
    """The name in CUPS of a page of this size in points, whichever way up it is."""
    short, long = sorted((width, height))
    named = (name for name, size in _PAPERS.items() if abs(size[0] - short) < 2 and abs(size[1] - long) < 2)
    return next(named, f"Custom.{round(short, 2):g}x{round(long, 2):g}")


def job_options(queue: Queue, paper: str, dpi: int | None, warnings: list[str]) -> list[str]:
    """The options for printing dot for dot, whatever the queue's defaults."""
    options = [f"media={paper}", "print-scaling=none", "number-up=1"]
    sizes = queue.offer.papers
    if paper in sizes:
        options.append(f"PageSize={paper}")  # a saved PageSize would outrank `media`
    elif sizes and not (paper.startswith("Custom.") and queue.offer.custom_paper):
        warnings.append(f"{queue.name}: does not list {paper} paper, so the page may be cropped; try another printer")
    if queue.stopped:
        warnings.append(f"{queue.name}: is paused, so the job will wait; resume it with `cupsenable {queue.name}`")
    resolution = _resolution_option(queue, dpi, warnings) if dpi else None
    return [*options, resolution] if resolution else options


def _resolution_option(queue: Queue, dpi: int, warnings: list[str]) -> str | None:
    offered = queue.offer.resolutions
    if not offered:
        warnings.append(f"{queue.name}: does not state its resolution; the cells need {dpi} dpi, or a multiple of it")
        return f"printer-resolution={dpi}dpi"
    if suited := [pair for pair in offered if pair[0] % dpi == 0 and pair[1] % dpi == 0]:
        return offered[min(suited)]
    finest = max(offered, key=min)
    warnings.append(
        f"{queue.name}: prints at {min(finest)} dpi, but the cells were made for {dpi} dpi and may come out uneven; "
        f"make the PDF again with --printer-dpi {min(finest)}"
    )
    return offered[finest]


def submit(pdf: Path, queue: Queue, options: list[str]) -> str:
    """Queue the file, and return the job's id."""
    words = [word for option in options for word in ("-o", option)]
    status, lines = _run("lp", "-d", queue.name, *words, "--", str(pdf.absolute()))
    if status:
        cause = (lines or ["no message"])[-1].removeprefix("lp: ").rstrip(".")
        raise DeviceError(f"{queue.name}: refused the job ({cause}); check the printer with `lpstat -t`")
    found = re.search(r"request id is (\S+)", "\n".join(lines))
    return found[1] if found else queue.name


def _require_scheduler() -> None:
    status, lines = _run("lpstat", "-r")
    if status or any("not running" in line for line in lines):
        start = "sudo launchctl start org.cups.cupsd" if sys.platform == "darwin" else "sudo systemctl start cups"
        raise NoCupsError(f"CUPS is not running (start it with `{start}`)")


def _run(program: str, *words: str) -> tuple[int | None, list[str]]:
    path = shutil.which(program)
    if path is None and sys.platform == "win32":
        raise NoCupsError("Windows has no CUPS")
    if path is None:
        raise NoCupsError(f"CUPS is not installed (`sudo apt install cups cups-client` gives `{program}`)")
    return run([path, *words], who="CUPS", timeout=_TIMEOUT)
