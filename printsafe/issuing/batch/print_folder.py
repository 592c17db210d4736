"""The folder of PDFs to print. Those that must not be printed are moved aside, and never deleted."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from printsafe.files.atomic import write_bytes
from printsafe.issuing.batch.outcome import first_few
from printsafe.issuing.batch.tasks import Document
from printsafe.records.history import History
from printsafe.records.origin import Drawing

WITHDRAWN = "withdrawn"
SAMPLE = "sample-not-valid.pdf"
CONTACT_SHEET = "contact-sheet.pdf"


class PrintFolder:
    """`warnings` names each PDF that was moved aside, or is out of date."""

    def __init__(self, path: Path, register: History) -> None:
        self.path, self._register = path, register
        self.warnings: list[str] = []
        self._litter = [one for one in path.glob(".*.part") if re.fullmatch(r"\.[0-9a-f]{12}\.part", one.name)]

    def record(self, document: Document, look: str) -> None:
        """Record what is on a PDF. This comes before it is written, so that no PDF lacks a record."""
        with self._register.writing():
            self._register.note_written(document.pdf, look, [record.id for record in document.records])
            for id, record in document.pages.items():
                self._register.add_document(id, record)

    def write(self, document: Document) -> Path:
        write_bytes(self.path / document.name, document.pdf, private=True)  # a copy of it prints an original
        return self.path / document.name

    def withdraw_revoked(self) -> dict[str, str | None]:
        """Move aside each PDF with a revoked seal on it. Gives the look of the register's other PDFs, by name."""
        looks = {}
        for path in sorted(self.path.glob("*.[pP][dD][fF]")):
            look, ids = self._register.written(_digest(path), path.name)
            if revoked := [id for id in ids if self._register.is_revoked(id)]:
                self.withdraw(path, f"it has the revoked seal {revoked[0]}" + " and others" * (len(revoked) > 1))
            elif ids:
                looks[path.name] = look
        return looks

    def withdraw(self, path: Path, reason: str) -> None:
        target = self.path / WITHDRAWN / path.name
        try:
            target.parent.mkdir(0o700, exist_ok=True)
            path.replace(target.with_stem(f"{path.stem}-{_digest(path).hex()[:8]}") if target.exists() else target)
            self.warnings.append(f"{path}: {reason}, so it was moved to {target.parent}")
        except FileNotFoundError:
            pass  # another run has moved it
        except OSError as error:
            self.warnings.append(f"{path}: {reason}, but it cannot be moved ({error.strerror}); close and delete it")

    def warn_of_older(self, looks: Mapping[str, str | None], own: Iterable[str], now: Drawing, template: Path) -> None:
        """Name the PDFs from another edition of the template. `own` are those of this run's rows."""
        older = [name for name, look in looks.items() if look and look != now.look and look.startswith(f"{now.name}:")]
        # Version 1 kept no record of the template, so only the files' times can tell.
        unrecorded = (name for name in own if looks.get(name, "") is None)
        older += [name for name in unrecorded if (self.path / name).stat().st_mtime < template.stat().st_mtime]
        if older:
            self.warnings.append(
                f"{self.path}: drawn with other options, or older than the template {now.name} as it is now: "
                f"{first_few(older)}; to draw them again, delete them and run their table again"
            )

    def tidy(self) -> None:
        """Remove a dry run's files, and the drafts that outlasted this whole run, which a killed one left."""
        for path in (*self._litter, self.path / SAMPLE, self.path / CONTACT_SHEET):
            with suppress(OSError):
                path.unlink()


def _digest(path: Path) -> bytes:
    with suppress(OSError):
        if path.is_file():
            with open(path, "rb") as file:
                return hashlib.file_digest(file, "sha256").digest()
    return b""
