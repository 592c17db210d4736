"""Hide a watermark in a pair of halftones, print them dot for dot, scan them, and verify the paper."""

from importlib import import_module
from typing import Any

__version__ = "1.0.0"

# Names load on first use, so that `--help` needs neither numba nor OpenCV, and `verify` no numba.
_EXPORTS = {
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
