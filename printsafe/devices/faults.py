"""What can go wrong with a device, and what to tell its user."""

import sys
from enum import Enum
from pathlib import Path

from printsafe.errors import DeviceError


class Fault(Enum):
    """Each value is the cause and the remedy, the same whichever back end met it."""

    BUSY = "the scanner is busy; close other scanning programs, or wait and try again"
    JAM = "the paper has jammed; clear the feeder and load the remaining pages again"
    EMPTY = "the feeder is empty; load the pages, or use the glass and leave out --feeder"
    COVER = "the scanner's cover is open; close it and try again"
    UNPLUGGED = "the connection to the scanner was lost; check that it is plugged in and switched on"
    NOT_FOUND = "no such scanner; check that it is plugged in and switched on, and see `printsafe devices`"
    CUT = "the image was cut short; scan the page again, at a lower --dpi if it happens twice"
    DENIED = "access to the scanner was denied; check your permissions (on Linux, join the group `scanner`)"
    MEMORY = "the scanner's driver ran out of memory; use a lower --dpi"
    CANCELLED = "the scan was cancelled at the scanner; start it again"
    LOCKED = "the scanner is locked; release its transport lock, and close other scanning programs"
    WARMING = "the scanner's lamp is not ready; wait a minute and try again"
    PAPER = "the feeder could not take the paper, or took two sheets; fan the pages and load them again"

    def at(self, device: str) -> DeviceError:
        return DeviceError(f"{device}: {self.value}")


SANE_FAULTS = {
    2: Fault.CANCELLED, 3: Fault.BUSY, 6: Fault.JAM, 7: Fault.EMPTY, 8: Fault.COVER, 9: Fault.UNPLUGGED,
    10: Fault.MEMORY, 11: Fault.DENIED, 12: Fault.WARMING, 13: Fault.LOCKED,
}  # fmt: skip
"""By SANE_Status, which is also scanimage's exit status."""


class ScanError(DeviceError):
    """A scan failed. `paths` are the whole pages that were saved before it did."""

    def __init__(self, message: str, paths: tuple[Path, ...] = ()) -> None:
        super().__init__(message)
        self.paths = paths


class RefusedError(DeviceError):
    """The device would not take a value for the option `name`."""

    def __init__(self, device: str, name: str) -> None:
        super().__init__(f"{device}: the scanner refused the setting of {name}; choose a value with --option")
        self.name = name


def unexplained(device: str, detail: str) -> DeviceError:
    return DeviceError(f"{device}: the scanner failed ({detail}); switch it off and on, or try another --backend")


def install_sane() -> str:
    """The command that installs SANE and its drivers on this system."""
    if sys.platform == "darwin":
        return "run `brew install sane-backends`"
    if sys.platform == "win32":
        return "use `--backend wia` and install the scanner maker's driver"
    return "run `sudo apt install sane-utils sane-airscan` (Fedora: `sudo dnf install sane-backends sane-airscan`)"
