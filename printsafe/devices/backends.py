"""Which back end, and which of its scanners."""

import os
import sys

from printsafe.devices.faults import install_sane
from printsafe.devices.isolated import Isolated
from printsafe.devices.scanimage import Scanimage
from printsafe.devices.scanner import BACKENDS, Backend
from printsafe.errors import DeviceError, InputError

_WIA_PATIENCE = 5  # WIA is silent for the whole of a page


def open_backend(name: str | None, timeout: float) -> Backend:
    """The back end of that name, or this system's default."""
    name = name or ("wia" if sys.platform == "win32" else "scanimage")
    if name not in BACKENDS:
        raise InputError(f"{name}: no such back end; choose from {', '.join(BACKENDS)}")
    if name == "scanimage":
        return Scanimage(timeout)
    return Isolated(name, timeout, patience=_WIA_PATIENCE if name == "wia" else 1)


def no_scanner() -> str:
    remedy = "install its maker's WIA driver" if sys.platform == "win32" else f"for drivers, {install_sane()}"
    return f"no scanner found; check that it is plugged in and switched on, and {remedy}"


def default_device(backend: Backend, warnings: list[str]) -> str:
    if named := os.environ.get("SANE_DEFAULT_DEVICE"):
        return named
    names = [name for name in backend.find() if not name.startswith("v4l:")]  # SANE counts webcams as scanners
    if not names:
        raise DeviceError(no_scanner())
    if len(names) > 1:
        warnings.append(f"{len(names)} scanners found, and {names[0]} is used; choose with --device")
    return names[0]
