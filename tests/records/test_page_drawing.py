import io

import cv2
import numpy as np
import pikepdf
import pypdfium2
import pytest
from reportlab.lib.colors import white
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from printsafe.frame.header import plan_header
from printsafe.reader.seals import read_seals
from printsafe.records.page_drawing import record_page
from printsafe.records.page_record import MOST_PIXELS, pack_page, unpack_page
from printsafe.typesetting.design import Imprint
from printsafe.typesetting.sheet import open_sheet
from printsafe.verifying.page.check import check_page

SEAL = (30, 20, 10, 10)


def own_pdf(draw=lambda canvas: None, edit=lambda page: None, size=(60 * mm, 50 * mm)):
    """Two pages, of which the second is drawn on and edited."""
    file, edited = io.BytesIO(), io.BytesIO()
    canvas = Canvas(file, size)
    canvas.showPage()
    draw(canvas)
    canvas.showPage()
    canvas.save()
    with pikepdf.open(file) as pdf:
        edit(pdf.pages[1])
        pdf.save(edited)
    return edited.getvalue()


def inked_mm(record):
    return np.array(cv2.boundingRect((record.picture < 128).view(np.uint8))) * 25.4 / record.dpi


def imprint(name):
    share = np.random.default_rng(1).integers(2, size=(118, 118), dtype=np.uint8) * 255
    return Imprint(plan_header("0123456789ab", 1, share.shape, 0.254, thin=True), share, 6, None, {"name": name})


def test_a_turned_and_cropped_page_is_recorded_as_shown():
    def turn(page):
        page.Rotate, page.CropBox = 90, [2 * mm, 3 * mm, 60 * mm, 50 * mm]

    pdf = own_pdf(lambda canvas: canvas.rect(6 * mm, 8 * mm, 10 * mm, 4 * mm, 0, 1), turn)
    record = record_page(pdf, 2, None, SEAL)
    assert (record.page, record.pages) == (2, 2)
    assert record.picture.shape == (457, 370)
    assert inked_mm(record) == pytest.approx([5, 4, 4, 10], abs=0.15)


@pytest.mark.parametrize("flags, drawn", [("print", True), ("print", False), ("", True)])
def test_a_field_is_recorded_if_it_prints(flags, drawn):
    def fill(canvas):
        canvas.acroForm.textfield("63", white, x=9, y=9, width=50, height=20, annotationFlags=flags, borderWidth=0)

    record = record_page(own_pdf(fill, lambda page: drawn or page.Annots[0].__delitem__("/AP")), 2, None, SEAL)
    assert (record.picture.min() < 60) == bool(flags)
    assert not record.fonts_embedded


def test_a_poster_is_recorded_more_coarsely():
    record = record_page(own_pdf(size=(500 * mm, 700 * mm)), 1, None, SEAL)
    assert record.dpi < 200 and 0.95 * MOST_PIXELS < record.picture.size <= MOST_PIXELS


@pytest.mark.parametrize("page, seal", [(3, SEAL), (0, SEAL), (1, (55, 20, 10, 10))])
def test_a_place_that_is_not_in_the_pdf_is_refused(page, seal):
    with pytest.raises(ValueError, match="page"):
        record_page(own_pdf(), page, None, seal)


def test_a_card_is_recorded_alone_and_checked_on_its_sheet_even_in_a_mirror():
    sheet, cards = open_sheet("cards", "a4", 600), [imprint("Amara Okafor"), imprint("Jonas Lindqvist")]
    pdf = sheet.render(cards)
    records = [unpack_page(pack_page(record_page(pdf, *place))) for place in sheet.places(cards)]
    assert records[1].picture.shape == (425, 674) and records[1].fonts_embedded
    assert len(pack_page(records[1])) < 10_000
    x, y, width, height = (round(length * 200 / 25.4) for length in records[1].seal)
    assert records[1].picture[y : y + height, x : x + width].min() == 255

    with pypdfium2.PdfDocument(pdf) as opened:
        drawn = opened[0].render(scale=600 / 72 - 1e-5, grayscale=True, crop=(0, 600, 0, 0)).to_numpy().squeeze()
    scan = np.ascontiguousarray(cv2.pyrDown(drawn).T)
    results = [[check_page(scan, seal, [record]).result for record in records] for seal in read_seals(scan)]
    assert results == [["same", "changed"], ["changed", "same"]]
