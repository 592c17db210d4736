"""List scanners and printers, scan pages to files, and print a PDF dot for dot."""

import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, overload

from printsafe.api.calls import public_call
from printsafe.devices import cups
from printsafe.devices.backends import default_device, no_scanner, open_backend
from printsafe.devices.faults import ScanError
from printsafe.devices.plan import has_feeder, offered_dpi, plan_scan
from printsafe.devices.scanner import DEFAULT_TIMEOUT, Backend, Option
from printsafe.devices.tray import Tray, scan_pages
from printsafe.errors import DeviceError, InputError
from printsafe.files.atomic import StrPath
from printsafe.limits import MAX_PAGES
from printsafe.progress import Progress

_MOST_NAMED = 5  # bad files in one message


@dataclass(frozen=True)
class Scanner:
    """`options` are the settings that `scan` can pass on; they are empty if the scanner would not say."""

    name: str
    model: str
    dpi: tuple[int, ...]
    feeder: bool
    options: dict[str, Option]


@dataclass(frozen=True)
class Printer:
    """`dpi` is empty if the queue does not state its resolutions."""

    name: str
    model: str
    dpi: tuple[int, ...]
    default: bool


@dataclass(frozen=True)
class Devices:
    """What is connected. `warnings` say why something could not be listed."""

    scanners: tuple[Scanner, ...]
    printers: tuple[Printer, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Scanned:
    """One grey image a page. `dpi` is that of the last page as it arrived, or None if the scanner does not say."""

    paths: tuple[Path, ...]
    device: str
    dpi: float | None
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Printed:
    """A job that CUPS has accepted. `printer_dpi` is what the PDF's seal was made for, or None if it has no seal."""

    printer: str
    job: str
    paper: str
    printer_dpi: int | None
    warnings: tuple[str, ...]
    file: str = ""


@public_call
def list_devices(*, device: str | None = None, backend: str | None = None) -> Devices:
    """Every scanner and printer with what it offers, or only the scanner `device`.

    A missing program is a warning, unless `backend` or `device` asks for it.
    """
    if device:
        return Devices((_scanner(device, "", open_backend(backend, DEFAULT_TIMEOUT).options(device, {})),), (), ())
    warnings: list[str] = []
    try:
        scanners = _scanners(open_backend(backend, DEFAULT_TIMEOUT), warnings)
    except DeviceError as error:
        if backend:
            raise
        scanners = ()
        warnings.append(str(error))
    return Devices(scanners, _printers(warnings), tuple(warnings))


def _scanner(name: str, model: str, options: dict[str, Option]) -> Scanner:
    settable = {key: option for key, option in options.items() if option.settable}
    return Scanner(name, model, offered_dpi(options), has_feeder(options), settable)


def _scanners(backend: Backend, warnings: list[str]) -> tuple[Scanner, ...]:
    scanners = []
    for name, model in backend.find().items():
        try:
            scanners.append(_scanner(name, model, backend.options(name, {})))
        except DeviceError as error:
            scanners.append(_scanner(name, model, {}))
            warnings.append(str(error))
    if not scanners:
        warnings.append(no_scanner())
    return tuple(scanners)


def _printers(warnings: list[str]) -> tuple[Printer, ...]:
    try:
        queues, default = [cups.describe_queue(name) for name in cups.queue_names()], cups.default_queue()
    except DeviceError as error:
        if sys.platform != "win32":
            warnings.append(f"no printers are listed: {error}")
        return ()
    return tuple(
        Printer(queue.name, queue.model, tuple(sorted(set(map(min, queue.offer.resolutions)))), queue.name == default)
        for queue in queues
    )


@public_call
def scan(
    output: StrPath,
    *,
    device: str | None = None,
    backend: str | None = None,
    dpi: int | None = None,
    feeder: bool = False,
    options: Mapping[str, object] | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    progress: Progress | None = None,
) -> Scanned:
    """Scan the glass to `output`, or every page in the feeder to numbered files: `scan-001.png` for `scan.png`.

    Numbering goes on from the files already there. `dpi` defaults to 600, `options` are the device's own, and
    `timeout` is the seconds that it may go without progress. `progress` gets the percentage of the present page.
    Raises ScanError, a DeviceError whose `paths` are the pages that were kept.
    """
    if dpi is not None and not 1 <= dpi <= 100_000:
        raise InputError(f"cannot scan at {dpi} dpi; give a resolution such as 600")
    if not 0 < timeout < 1e6:
        raise InputError(f"cannot wait {timeout:g} s; give a time limit such as {DEFAULT_TIMEOUT:g}")
    tray = Tray(Path(output), feeder)
    try:
        scanner = open_backend(backend, timeout)
        device = device or default_device(scanner, tray.warnings)
        settings = {name: str(value) for name, value in (options or {}).items()}
        plan = plan_scan(scanner, device, dpi=dpi, feeder=feeder, options=settings)
        tray.warnings += plan.warnings
        scan_pages(scanner, device, plan, tray, progress or (lambda done, total: None))
    except DeviceError as error:
        raise ScanError(f"{error}{tray.kept()}", tuple(tray.paths)) from error
    except InputError as error:
        raise InputError(f"{error}{tray.kept()}") from error
    if feeder and len(tray.paths) % 2 and "duplex" in plan.settings.get("source", "").lower():
        tray.warnings.append(f"{device}: sent an odd number of pages for two-sided sheets; check that none is missing")
    if len(tray.paths) == MAX_PAGES:
        tray.warnings.append(f"stopped at the limit of {MAX_PAGES:,} pages; scan again for the rest")
    return Scanned(tuple(tray.paths), device, tray.dpi, tuple(dict.fromkeys(tray.warnings)))


class _Document(NamedTuple):
    path: StrPath
    papers: list[str]
    dpi: int | None


@overload
@public_call
def print_pdf(pdf: StrPath, *, printer: str | None = None) -> Printed: ...  # type: ignore[overload-overlap]
@overload
def print_pdf(pdf: Iterable[StrPath], *, printer: str | None = None) -> list[Printed]: ...
def print_pdf(pdf: StrPath | Iterable[StrPath], *, printer: str | None = None) -> Printed | list[Printed]:
    """Send a PDF to a CUPS queue at 1:1, on its own paper size and at the resolution that its seal was made for.

    A list of PDFs gives a list of jobs, in order. Every file is checked first, and if one is bad none is sent.
    """
    if isinstance(pdf, str | os.PathLike):
        return print_pdf([pdf], printer=printer)[0]
    documents = _check_documents(list(pdf))
    jobs: list[Printed] = []
    try:
        queue = cups.choose_queue(printer)
        for document in documents:
            jobs.append(_send(document, queue))
    except DeviceError as error:
        path, papers, dpi = documents[len(jobs)]
        if jobs:
            raise DeviceError(f"{error} (sent {len(jobs)} of {len(documents)} files; go on from {path})") from error
        if isinstance(error, cups.NoCupsError):
            raise DeviceError(f"{path}: {error}; {_by_hand(papers[0], dpi)}") from error
        raise
    return jobs


def _check_documents(paths: list[StrPath]) -> list[_Document]:
    from printsafe.files.pdf.pages import page_facts

    if not paths:
        raise InputError("nothing to print; give one PDF or more")
    documents, refusals = [], []
    for path in paths:
        try:
            pages = page_facts(path)
        except InputError as error:
            refusals.append(str(error))
            continue
        papers = list(dict.fromkeys(cups.paper_name(page.width, page.height) for page in pages))
        documents.append(_Document(path, papers, next((page.printer_dpi for page in pages if page.printer_dpi), None)))
    if refusals:
        more = f", and {len(refusals) - _MOST_NAMED} more files are bad" if refusals[_MOST_NAMED:] else ""
        ending = f" (nothing was printed{more})" if len(paths) > 1 else ""
        raise InputError(". ".join(refusals[:_MOST_NAMED]) + ending)
    return documents


def _send(document: _Document, queue: cups.Queue) -> Printed:
    path, (paper, *other_papers), dpi = document
    warnings = []
    if other_papers:
        warnings.append(f"{path}: has pages of several sizes, and all go on {paper} paper; print them separately")
    job = cups.submit(Path(path), queue, cups.job_options(queue, paper, dpi, warnings))
    return Printed(queue.name, job, paper, dpi, tuple(warnings), os.fspath(path))


def _by_hand(paper: str, dpi: int | None) -> str:
    return (
        f'to print by hand, open it in a PDF viewer and choose {paper} paper, "Actual size" or 100% (not "Fit"), '
        f"{f'{dpi} dpi, ' if dpi else ''}black and white, and no toner saving"
    )
