"""The interface that the three scanner back ends share. Options have scanimage's names, and values are text."""

from collections.abc import Generator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from printsafe.progress import Progress

BACKENDS = ("scanimage", "pyinsane", "wia")
DEFAULT_DPI = 600
DEFAULT_TIMEOUT = 120.0  # a lamp may take over a minute to warm up

Settings = Mapping[str, str]
"""Values by option name. They are set in this order, since one may reset another."""


@dataclass(frozen=True)
class Option:
    """One of a scanner's own settings: its value, and either its choices or its lowest, highest and step."""

    value: str
    choices: tuple[str, ...] = ()
    span: tuple[float, float, float] | None = None
    unit: str = ""
    settable: bool = True

    def describe(self) -> str:
        """What it takes, in words."""
        takes = f"{self.span[0]:g} to {self.span[1]:g}" if self.span else " | ".join(self.choices)
        return f"{takes or 'any value'} {self.unit}".strip()


class Backend(Protocol):
    def find(self) -> dict[str, str]:
        """The model of each scanner, by its name."""

    def options(self, device: str, settings: Settings) -> dict[str, Option]:
        """The active options once `settings` are made. Raises RefusedError for one that the device will not take."""

    def scan(
        self, device: str, settings: Settings, folder: Path, *, pages: int, progress: Progress
    ) -> Generator[None, None, None]:
        """Scan until there are `pages` or the feeder is empty, yielding as each `page_file` appears."""


def page_file(folder: Path, number: int | str) -> Path:
    """Where a back end leaves a page, counted from 1, in any image format. It appears only once it is finished."""
    return folder / f"page-{number}"


def number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None
