"""Seal the documents that you issue, and tell from a scan or a photo whether the paper is what was issued.

The names below are the public API; docs/api.md describes them. Everything else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from printsafe.version import __version__

# Names load on first use, so that `--help` needs neither numba nor OpenCV, and `verify` no numba.
_EXPORTS = {
    "api.calibrate": [
        "Calibration",
        "CalibrationChart",
        "Comparison",
        "calibrate_chart",
        "calibrate_compare",
        "calibrate_fit",
    ],
    "api.create": ["Created", "create"],
    "api.demo": ["Demo", "demo"],
    "api.devices": ["Devices", "Printed", "Printer", "Scanned", "Scanner", "list_devices", "print_pdf", "scan"],
    "api.enrol": ["Enrolled", "enrol"],
    "api.grade": ["grade"],
    "api.issue": ["IssuedBatch", "issue"],
    "api.keys": ["KeyPair", "keygen"],
    "api.publish": ["Published", "publish"],
    "api.read": ["Read", "ReadShare", "read"],
    "api.register": ["FieldCopy", "export_register", "list_register", "revoke"],
    "api.reissue": ["Reissued", "replace", "reprint"],
    "api.reveal": ["Revealed", "reveal"],
    "api.simulate": ["Simulated", "simulate"],
    "api.stress": ["ScoredScans", "Stressed", "stress", "stress_scans"],
    "api.verify": ["verify"],
    "issuing.batch.columns": ["ColumnUse"],
    "issuing.batch.outcome": ["RowFate"],
    "records.register": ["RegisterEntry"],
    "verifying.verification": ["Area", "PageArea", "Verification", "WornArea", "exit_status"],
    "characterise.comparison": ["ComparedProfile", "Difference"],
    "characterise.fit": ["CellSize"],
    "characterise.outcomes": ["BreakingPoint"],
    "devices.faults": ["ScanError"],
    "errors": ["DeviceError", "InputError", "PrintsafeError", "UnreadableError"],
    "grading.seal_grade": ["SealGrade"],
    "halftone.embed": ["Pair", "dither", "embed"],
    "halftone.expectation": ["expected_contrast", "expected_picture"],
    "halftone.quality": ["eye_psnr", "leak", "nt_psnr", "psnr", "sse"],
    "halftone.scores": ["cb_cdr", "cdr", "decode"],
    "web.server": ["Server", "serve"],
}

__all__ = [name for names in _EXPORTS.values() for name in names]

# The same again, for type checkers and editors.
if TYPE_CHECKING:
    from printsafe.api.calibrate import (
        Calibration,
        CalibrationChart,
        Comparison,
        calibrate_chart,
        calibrate_compare,
        calibrate_fit,
    )
    from printsafe.api.create import Created, create
    from printsafe.api.demo import Demo, demo
    from printsafe.api.devices import Devices, Printed, Printer, Scanned, Scanner, list_devices, print_pdf, scan
    from printsafe.api.enrol import Enrolled, enrol
    from printsafe.api.grade import grade
    from printsafe.api.issue import IssuedBatch, issue
    from printsafe.api.keys import KeyPair, keygen
    from printsafe.api.publish import Published, publish
    from printsafe.api.read import Read, ReadShare, read
    from printsafe.api.register import FieldCopy, export_register, list_register, revoke
    from printsafe.api.reissue import Reissued, replace, reprint
    from printsafe.api.reveal import Revealed, reveal
    from printsafe.api.simulate import Simulated, simulate
    from printsafe.api.stress import ScoredScans, Stressed, stress, stress_scans
    from printsafe.api.verify import verify
    from printsafe.characterise.comparison import ComparedProfile, Difference
    from printsafe.characterise.fit import CellSize
    from printsafe.characterise.outcomes import BreakingPoint
    from printsafe.devices.faults import ScanError
    from printsafe.errors import DeviceError, InputError, PrintsafeError, UnreadableError
    from printsafe.grading.seal_grade import SealGrade
    from printsafe.halftone.embed import Pair, dither, embed
    from printsafe.halftone.expectation import expected_contrast, expected_picture
    from printsafe.halftone.quality import eye_psnr, leak, nt_psnr, psnr, sse
    from printsafe.halftone.scores import cb_cdr, cdr, decode
    from printsafe.issuing.batch.columns import ColumnUse
    from printsafe.issuing.batch.outcome import RowFate
    from printsafe.records.register import RegisterEntry
    from printsafe.verifying.verification import Area, PageArea, Verification, WornArea, exit_status
    from printsafe.web.server import Server, serve


def __getattr__(name: str) -> Any:
    for module, names in _EXPORTS.items():
        if name in names:
            return getattr(import_module(f"printsafe.{module}"), name)
    raise AttributeError(f"module 'printsafe' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
