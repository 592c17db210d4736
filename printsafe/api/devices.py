"""List scanners and printers, scan pages to files, and print a PDF dot for dot."""

import re
import sys
import tempfile
from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from printsafe.devices import cups
from printsafe.devices.backends import default_device, no_scanner, open_backend
from printsafe.devices.faults import ScanError
from printsafe.devices.plan import Plan, has_feeder, offered_dpi, plan_scan
from printsafe.devices.received import receive
from printsafe.devices.scanner import DEFAULT_TIMEOUT, Backend, Option, page_file
from printsafe.errors import DeviceError, InputError, PrintsafeError
from printsafe.files.atomic import StrPath, write_error
from printsafe.files.images import image_format, write_image
from printsafe.limits import MAX_PAGES
from printsafe.progress import Progress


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
    tray = _Tray(Path(output), feeder)
    try:
        scanner = open_backend(backend, timeout)
        device = device or default_device(scanner, tray.warnings)
        settings = {name: str(value) for name, value in (options or {}).items()}
        plan = plan_scan(scanner, device, dpi=dpi, feeder=feeder, options=settings)
        tray.warnings += plan.warnings
        _scan_pages(scanner, device, plan, tray, progress or (lambda done, total: None))
    except DeviceError as error:
        raise ScanError(f"{error}{tray.kept()}", tuple(tray.paths)) from error
    except InputError as error:
        raise InputError(f"{error}{tray.kept()}") from error
    if len(tray.paths) == MAX_PAGES:
        tray.warnings.append(f"stopped at the limit of {MAX_PAGES:,} pages; scan again for the rest")
    return Scanned(tuple(tray.paths), device, tray.dpi, tuple(dict.fromkeys(tray.warnings)))


class _Tray:
    """Where finished pages go. It proves that it can take them before any paper moves."""

    def __init__(self, output: Path, feeder: bool) -> None:
        self.output, self.feeder = output, feeder
        self.paths: list[Path] = []
        self.warnings: list[str] = []
        self.dpi: float | None = None
        if image_format(output) == "JPEG":
            self.warnings.append(f"{output}: JPEG blurs fine cells; end the name in .png")
        try:
            output.parent.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=output.parent).close()
            if output.is_dir() and not feeder:
                raise InputError(f"{output}: is a folder; give a file name")
            numbered = re.compile(rf"{re.escape(output.stem)}-(\d{{3,9}}){re.escape(output.suffix)}", re.IGNORECASE)
            taken = filter(None, (numbered.fullmatch(path.name) for path in output.parent.iterdir() if feeder))
            self._last = max((int(found[1]) for found in taken), default=0)
        except OSError as error:
            raise write_error(output, error) from error

    def take(self, folder: Path, device: str, plan: Plan) -> None:
        """Check and save the next page in `folder`."""
        number = len(self.paths) + 1
        file = page_file(folder, number)
        page = receive(file, device, plan, feeder=self.feeder, warnings=self.warnings)
        path = self.output.with_stem(f"{self.output.stem}-{self._last + number:03}") if self.feeder else self.output
        write_image(path, page.pixels, dpi=page.dpi)
        self.paths.append(path)
        self.dpi = page.dpi
        file.unlink()

    def kept(self) -> str:
        if len(self.paths) > 1:
            return f" (kept {len(self.paths)} pages, {self.paths[0]} to {self.paths[-1]})"
        return f" (kept {self.paths[0]})" if self.paths else ""


def _scan_pages(scanner: Backend, device: str, plan: Plan, tray: _Tray, progress: Progress) -> None:
    with tempfile.TemporaryDirectory(prefix="printsafe-", ignore_cleanup_errors=True) as name:
        folder, most = Path(name), MAX_PAGES if tray.feeder else 1
        try:
            with closing(scanner.scan(device, plan.settings, folder, pages=most, progress=progress)) as pages:
                for _ in pages:
                    tray.take(folder, device, plan)
        except KeyboardInterrupt:
            # A fast feeder runs ahead of the saving, and those sheets have already left it.
            with suppress(PrintsafeError):
                while page_file(folder, len(tray.paths) + 1).exists():
                    tray.take(folder, device, plan)
            raise


def print_pdf(pdf: StrPath, *, printer: str | None = None) -> Printed:
    """Send a PDF to a CUPS queue at 1:1, on its own paper size and at the resolution that its seal was made for."""
    from printsafe.files.pdf_pages import page_facts

    pages = page_facts(pdf)
    papers = list(dict.fromkeys(cups.paper_name(page.width, page.height) for page in pages))
    dpi = next((page.printer_dpi for page in pages if page.printer_dpi), None)
    warnings = []
    if len(papers) > 1:
        warnings.append(f"{pdf}: has pages of several sizes, and all go on {papers[0]} paper; print them separately")
    try:
        queue = cups.choose_queue(printer)
        job = cups.submit(Path(pdf), queue, cups.job_options(queue, papers[0], dpi, warnings))
    except cups.NoCupsError as error:
        raise DeviceError(f"{pdf}: {error}; {_by_hand(papers[0], dpi)}") from error
    return Printed(queue.name, job, papers[0], dpi, tuple(warnings))


def _by_hand(paper: str, dpi: int | None) -> str:
    return (
        f'to print by hand, open it in a PDF viewer and choose {paper} paper, "Actual size" or 100% (not "Fit"), '
        f"{f'{dpi} dpi, ' if dpi else ''}black and white, and no toner saving"
    )
