"""The whole story on a bundled photo: a certificate that gets worn, one whose text is changed, and a forged seal."""

from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np

from printsafe.api.calls import public_call
from printsafe.api.create import create
from printsafe.api.reveal import reveal
from printsafe.api.simulate import simulate
from printsafe.api.verify import verify
from printsafe.assets import SAMPLE_PHOTO
from printsafe.files.atomic import StrPath, write_bytes
from printsafe.files.images import load_picture, write_image
from printsafe.halftone.embed import embed
from printsafe.issuing.seal.sealing import imprint, new_secret
from printsafe.progress import Progress
from printsafe.records.job import load_job
from printsafe.report.preview import arrange_panels
from printsafe.typesetting.sheet import open_sheet
from printsafe.verifying.verification import Verification

_FIELDS = {
    "Issuer": "Example Training Institute", "Title": "Certificate of Completion", "Name": "Sample Holder",
    "Course": "Welding and Fabrication", "Date": "14 March 2026", "Grade": "63", "No": "0041",
}  # fmt: skip
_FORGED_GRADE = "68"
_WEAR = {"cracks": 0.4, "signature": 0.4}
_PAGE_PANEL = (426, 602)
_STEPS = 5


@dataclass(frozen=True)
class Demo:
    """`genuine` is the worn page, `changed` the one with another grade, and `forgery` the one with a forged seal.

    `picture` shows the three scans, which are simulated, and the hidden mark.
    """

    folder: Path
    picture: Path
    report: Path
    genuine: Verification
    forgery: Verification
    changed: Verification | None = None


@public_call
def demo(output: StrPath = "printsafe-demo", *, progress: Progress | None = None) -> Demo:
    """Make a certificate in the folder `output`, forge it twice, simulate a scan of each page, and verify them."""
    folder = Path(output)
    job, picture, report = (folder / name for name in ("job", "overview.png", "report.html"))
    pdfs = job / "share1.pdf", folder / "changed.pdf", folder / "forgery.pdf"
    scans = [folder / f"{name}-scan.png" for name in ("genuine", "changed", "forgery")]
    step = progress or (lambda done, total: None)

    step(0, _STEPS)
    # Only an earlier demo's job may be replaced.
    was_demo = pdfs[2].exists()
    create(SAMPLE_PHOTO, job, text="VALID 0041", template="certificate", compact=True, fields=_FIELDS, force=was_demo)
    issued = load_job(job)
    # One forger keeps the seal and edits the page. The other has the picture and this program, but not the secret.
    tones = cv2.GaussianBlur(issued.share1, (0, 0), 1)
    forgeries = (
        replace(issued, fields=issued.fields | {"grade": _FORGED_GRADE}),
        replace(issued, share1=embed(tones, tones, issued.mark, key=new_secret()).share1),
    )
    for pdf, forged in zip(pdfs[1:], forgeries, strict=True):
        write_bytes(pdf, open_sheet("certificate", "a4", issued.printer_dpi).render([imprint(forged, 1)]))
    for seed, (pdf, scan) in enumerate(zip(pdfs, scans, strict=True), 1):
        step(seed, _STEPS)
        simulate(pdf, scan, profile="feeder", seed=seed, wear=_WEAR if pdf == pdfs[0] else None)
    step(4, _STEPS)
    genuine, changed, forgery = verify(scans, job=job, report=report)
    captions = (
        f"Folded and signed: {genuine.verdict}",
        f"Grade {_FIELDS['Grade']} made {_FORGED_GRADE}: {changed.verdict}",
        f"A forged seal: {forgery.verdict}",
    )
    pages = (cv2.resize(load_picture(scan), _PAGE_PANEL, interpolation=cv2.INTER_AREA) for scan in scans)
    marks = {
        "The seal's picture": issued.share1,
        "The mark in the worn seal": reveal(scans[0], job / "share2.png").shown,
        "The mark in the forged seal": reveal(scans[2], job / "share2.png").shown,
    }
    panels = dict(zip(captions, pages, strict=True)) | {caption: _as_panel(cells) for caption, cells in marks.items()}
    write_image(picture, arrange_panels(panels))
    return Demo(folder, picture, report, genuine, forgery, changed)


def _as_panel(cells: np.ndarray) -> np.ndarray:
    width, height = _PAGE_PANEL
    times = min(width // cells.shape[1], height // cells.shape[0])
    spare = np.subtract((height, width), np.multiply(cells.shape, times))
    padding = np.column_stack([spare // 2, spare - spare // 2])
    return np.pad(cells.repeat(times, 0).repeat(times, 1), padding, constant_values=255)
