"""Pages with no seal, which are lined up from their print alone."""

import io
import json

import numpy as np
import pytest
from PIL import Image, ImageOps
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from printsafe.channel import captures
from printsafe.records.page_drawing import record_page
from printsafe.verifying.page.check import find_page
from tests.statements import LINES, covers, pdf, printed


def without_seal(document):
    return record_page(document, 1, None, None)


def scan_of(document, device="feeder", **geometry):
    return captures.grey(printed(document, device, seal_at=None, **geometry)[0])


OTHER = pdf(lines={row: (10, 12 + 7 * row, 12, "Terms and conditions apply, 4711"[row:]) for row in range(9)})


@pytest.mark.parametrize("device, turn", [("feeder", 180), ("phone", 90)])
def test_the_right_page_is_found_any_way_up(device, turn):
    records = [without_seal(OTHER), without_seal(pdf())]
    check = find_page(scan_of(pdf(), device, rotation_deg=turn), records)
    assert check.record is records[1] and check.result == "same"


def test_a_changed_page_is_found_and_another_page_is_not():
    records = [without_seal(pdf())]
    assert covers(find_page(scan_of(pdf(mark="68")), records).changes, 73, 47)
    assert find_page(scan_of(OTHER), records) is None


@pytest.mark.parametrize(
    "name, result",
    [("votingworks/hamilton-p3", "marked"), ("sdaps/2", "marked"), ("inv3d/12675-perspective_color", "same")],
)
def test_real_captures_of_genuine_pages_are_not_accused(shared_data, name, result):
    folder = shared_data / "real-pages"
    (pair,) = (one for one in json.loads((folder / "manifest.json").read_text()) if one["name"] == name)
    record = record_page((folder / pair["original"]).read_bytes(), pair["page"], None, None)
    pixels = np.asarray(ImageOps.exif_transpose(Image.open(folder / pair["capture"])).convert("L"))
    assert find_page(pixels, [record]).result == result


def test_words_far_beyond_an_unseen_fold_are_not_accused():
    def page(slip_mm):
        canvas = Canvas(file := io.BytesIO(), (210 * mm, 297 * mm))
        canvas.setFont("Vera", 10)
        for row, (*_, words) in enumerate(LINES.values()):
            canvas.drawString(25 * mm, (265 - 6 * row) * mm, f"{words}, as agreed by both")
        canvas.line((25 + slip_mm) * mm, 60 * mm, (90 + slip_mm) * mm, 60 * mm)
        canvas.drawString((25 + slip_mm) * mm, 55 * mm, "Head of Personnel")
        canvas.save()
        return file.getvalue()

    assert find_page(scan_of(page(-1.2)), [without_seal(page(0))]).result != "changed"
