"""From the pages that a back end leaves behind to the user's files."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path

from printsafe.devices.plan import Plan
from printsafe.devices.received import receive
from printsafe.devices.scanner import Backend, page_file
from printsafe.errors import DeviceError, InputError, PrintsafeError
from printsafe.files.atomic import require_writable, write_error
from printsafe.files.images import image_format, write_image
from printsafe.files.pictures.pnm import shorten_to_rows
from printsafe.limits import MAX_PAGES
from printsafe.progress import Progress

_SAME_LENGTH = 0.98  # sheets of one size differ a little, as the feeder's rollers slip


class Tray:
    """Where finished pages go. It proves that it can take them before any paper moves."""

    def __init__(self, output: Path, feeder: bool) -> None:
        self.output, self.feeder = output, feeder
        self.paths: list[Path] = []
        self.warnings: list[str] = []
        self.dpi: float | None = None
        if image_format(output) == "JPEG":
            self.warnings.append(f"{output}: JPEG blurs fine cells; end the name in .png")
        require_writable(output.parent)
        try:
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


def scan_pages(scanner: Backend, device: str, plan: Plan, tray: Tray, progress: Progress) -> None:
    with tempfile.TemporaryDirectory(prefix="printsafe-", ignore_cleanup_errors=True) as name:
        folder, most = Path(name), MAX_PAGES if tray.feeder else 1
        try:
            with closing(scanner.scan(device, plan.settings, folder, pages=most, progress=progress)) as pages:
                for _ in _settled(pages, folder) if tray.feeder else pages:
                    tray.take(folder, device, plan)
        except KeyboardInterrupt:
            # A fast feeder runs ahead of the saving, and those sheets have already left it.
            with suppress(PrintsafeError):
                while (file := page_file(folder, len(tray.paths) + 1)).exists():
                    if tray.feeder:
                        _shorten(file)
                    tray.take(folder, device, plan)
            raise


def _settled(pages: Iterator[None], folder: Path) -> Iterator[None]:
    """Yield for each page of a feeder once it is known to be whole.

    hpaio promises the longest sheet, and ends normally where the paper does. A lost connection can look the same, so a
    short page waits for what comes next: another page or an empty feeder shows that the scanner was still there.
    """
    waiting = earlier = None
    try:
        for number, _ in enumerate(pages, 1):
            if waiting:
                yield
            earlier, waiting = waiting, _shorten(page_file(folder, number))
            if not waiting:
                yield
    except DeviceError as error:
        if not waiting:
            raise
        if not earlier or waiting < _SAME_LENGTH * earlier:
            raise DeviceError(f"{error}; the last page may be cut short, so scan that one again too") from error
        yield  # it is as long as the sheet before, so the fault came after it
        raise
    if waiting:
        yield


def _shorten(file: Path) -> int | None:
    with file.open("r+b") as opened:
        return shorten_to_rows(opened)
