"""Hide a watermark in a pair of halftones, print them dot for dot, scan them, and verify the paper."""

from importlib import import_module
from typing import Any

__version__ = "1.0.0"

# Names load on first use, so that `--help` needs neither numba nor OpenCV, and `verify` no numba.
_EXPORTS = {
    "embed": "halftone.embed",
    "Pair": "halftone.embed",
    "decode": "halftone.scores",
    "cdr": "halftone.scores",
    "cb_cdr": "halftone.scores",
    "create": "api.create",
    "Created": "api.create",
    "simulate": "api.simulate",
    "Simulated": "api.simulate",
    "read": "api.read",
    "Read": "api.read",
    "ReadShare": "api.read",
    "reveal": "api.reveal",
    "Revealed": "api.reveal",
    "verify": "api.verify",
    "Verification": "authenticate.verification",
    "Area": "authenticate.verification",
    "exit_status": "authenticate.verification",
    "enrol": "api.enrol",
    "Enrolled": "api.enrol",
    "demo": "api.demo",
    "Demo": "api.demo",
    "scan": "api.devices",
    "list_devices": "api.devices",
    "print_pdf": "api.devices",
    "issue": "api.issue",
    "DeviceError": "errors",
    "InputError": "errors",
    "PrintsafeError": "errors",
    "UnreadableError": "errors",
}

__all__ = sorted(_EXPORTS)


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module 'printsafe' has no attribute {name!r}")
    return getattr(import_module(f"printsafe.{_EXPORTS[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
