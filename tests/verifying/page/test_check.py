"""A statement is issued, then forged in its PDF or worn on paper, and printed and scanned in simulation."""

import io
from dataclasses import replace
from functools import cache, partial
from types import SimpleNamespace

import cv2
import numpy as np
import pypdfium2
import pytest
from page_trips import handwriting, trips
from reportlab.graphics.barcode.code128 import Code128
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from printsafe.assets import SAMPLE_PHOTO
from printsafe.channel import captures, damage, folds, pens
from printsafe.channel.ink import SOLID, Sheet
from printsafe.channel.profile import load_profile, vary
from printsafe.channel.sensor import scan_sheet
from printsafe.channel.view import plan_view
from printsafe.frame.layout import Box
from printsafe.reader.seals import Seal
from printsafe.records.page_drawing import record_page
from printsafe.verifying.page.check import check_page

DPI, WIDTH, HEIGHT, SEAL, CELLS = 300, 105, 120, (68, 84, 30, 30), 118
LINES = {
    "name": (14, 18, 18, "Amara Okafor"),
    "first": (14, 30, 10, "has completed each course of study set out below,"),
    "second": (14, 35, 10, "and owes no fee to this office. Issued in March 2026."),
    "maths": (14, 48, 10, "Mathematics"),
    "mark": (70, 48, 10, "63"),
    "grade": (84, 48, 10, "B"),
    "history": (14, 54, 10, "History of the Americas"),
    "other mark": (70, 54, 10, "81"),
    "paid": (14, 66, 10, "Paid in full: 125.50"),
    "last": (14, 78, 10, "Signed for the Board of Examiners"),
}
TEXT = Box(200, 330, 700, 120)  # the two long lines, in a scan

registerFont(TTFont("Vera", "Vera.ttf"))
registerFont(TTFont("Garamond", SAMPLE_PHOTO.with_name("EBGaramond-Regular.ttf")))


def pdf(font="Vera", lines=LINES, **edits):
    """An edit is a line's new words, or a whole new line."""
    file = io.BytesIO()
    canvas = Canvas(file, (WIDTH * mm, HEIGHT * mm))
    for name, line in (lines | edits).items():
        x, y, size, words = (*lines[name][:3], line) if isinstance(line, str) else line
        canvas.setFont(font, 0.9 * size)
        canvas.drawString(x * mm, (HEIGHT - y) * mm, words)
    canvas.line(14 * mm, 80 * mm, 95 * mm, 80 * mm)
    canvas.save()
    return file.getvalue()


RECORD = record_page(pdf(), 1, None, SEAL)


def printed(document, device="feeder", seed=1, seal_at=SEAL[:2], **geometry):
    """The scan, and a seal that knows its place in it."""
    with pypdfium2.PdfDocument(document) as opened:
        grey = opened[0].render(scale=DPI / 72, grayscale=True).to_numpy().squeeze().copy()
    x, y = (round(length * DPI / 25.4) for length in seal_at)
    cells = np.random.default_rng(0).integers(2, size=(CELLS, CELLS)) * 255
    grey[y : y + 3 * CELLS, x : x + 3 * CELLS] = cells.repeat(3, 0).repeat(3, 1)
    profile = vary(load_profile(device), geometry=geometry)
    view = plan_view(np.zeros_like(grey), DPI, profile, seed)
    scan = scan_sheet(Sheet(((255 - grey) * (SOLID / 255)).astype(np.int16), DPI), view, profile, seed)
    steps = (np.linspace(0, CELLS, 17)[1::2]) * 3
    points = view.to_scan((x + steps + 1j * (y + steps[:, None])) * 25.4 / DPI).ravel() + (0.5 + 0.5j)
    known = np.dstack(np.meshgrid(steps, steps)).reshape(-1, 2), np.column_stack([points.real, points.imag])
    centres = np.dstack(np.meshgrid(*[np.arange(CELLS, dtype=np.float32) * 3 + 1.5] * 2))
    return scan, seal_on(cv2.perspectiveTransform(centres, cv2.findHomography(*known)[0]))


def seal_on(grid):
    return Seal(None, reading=SimpleNamespace(grid=np.float32(grid)))


@cache
def genuine():
    return printed(pdf(), skew_deg=0)


def checked(scan, seal, records=(RECORD,)):
    return check_page(captures.grey(scan), seal, records)


def covers(places, x, y):
    return any(
        left - 1 <= x <= left + width + 1 and top - 1 <= y <= top + height + 1 for left, top, width, height in places
    )


def drawn(points_mm, colour, width=3):
    """The genuine scan with a pen's line through points of the page."""
    scan, seal = genuine()
    near = seal.reading.grid[::9, ::9].reshape(-1, 2)
    place = SEAL[:2] + (np.dstack(np.meshgrid(*[np.arange(0, CELLS, 9)] * 2)).reshape(-1, 2) + 0.5) * 0.254
    points = np.column_stack([points_mm, np.ones(len(points_mm))]) @ cv2.estimateAffine2D(place, near)[0].T
    cover = cv2.polylines(np.zeros_like(scan), [np.int32(points)], False, 255, width, cv2.LINE_AA)
    return np.uint8(scan[..., None] * (1 - cover[..., None] / 255 * (1 - np.array(colour)))), seal


@pytest.mark.parametrize(
    "device, geometry",
    [("feeder", {"rotation_deg": 180}), ("phone", {"rotation_deg": 90, "scale_x": 0.93, "scale_y": 0.93})],
)
def test_a_genuine_page_is_the_same_turned_or_fitted_to_the_paper(device, geometry):
    check = checked(*printed(pdf(), device, **geometry))
    assert (check.result, check.changes, check.marks) == ("same", (), ())
    assert check.found.shape == RECORD.picture.shape


@pytest.mark.parametrize("seed", [4, 5])
def test_dot_leaders_are_not_lined_up_a_dot_out(seed):
    document = pdf(lines={row: (6, 10 + 4.5 * row, 10, "Fees and books"[row % 5 :] + " ." * 36) for row in range(16)})
    assert checked(*printed(document, seed=seed, warp_um=350), [record_page(document, 1, None, SEAL)]).result == "same"


def barcoded(number):
    canvas = Canvas(file := io.BytesIO(), (WIDTH * mm, HEIGHT * mm))
    canvas.setFont("Vera", 9)
    for row in range(14):
        words = ["Name", "Date of birth", "Total", "Course 4711", "Paid 125.50"][row % 5]
        canvas.drawString(8 * mm, (110 - 5 * row) * mm, words)
        if row % 4 == 1:
            Code128(f"AB{row}{number}", barWidth=0.3 * mm, barHeight=9 * mm).drawOn(
                canvas, 30 * mm, (106 - 5 * row) * mm
            )
    canvas.save()
    return file.getvalue()


def test_a_barcode_may_be_rounded_to_the_printers_dots_but_not_exchanged():
    records = [record_page(barcoded(77120099), 1, None, SEAL)]
    assert checked(*printed(barcoded(77120099), seed=8, warp_um=300), records).result != "changed"
    assert checked(*printed(barcoded(77458099)), records).result == "changed"


FORGERIES = {
    "3 made 8": ({"mark": "68"}, (73, 47)),
    "a moved point": ({"paid": "Paid in full: 1255.0"}, (39, 65)),
    "another name": ({"name": "Amina Okoro"}, (30, 16)),
    "a long word for a short": ({"other mark": "Distinction"}, (71, 53)),
    "a word taken out": ({"second": "and owes fee to this office. Issued in March 2026."}, (32, 34)),
    "a line taken out": ({"history": ""}, (30, 53)),
    "a figure taken out": ({"mark": "6"}, (73, 47)),
    "a figure added": ({"paid": "Paid in full: 125.500"}, (44, 65)),
    "a plus added": ({"grade": "B+"}, (87.5, 47)),
    "a line added": ({"new": (14, 60, 10, "Physics, with distinction")}, (30, 59)),
    "words added": ({"maths": "Mathematics (honours)"}, (42, 47)),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_an_edited_pdf_is_changed_and_the_place_is_found(name):
    edits, place = FORGERIES[name]
    check = checked(*printed(pdf(**edits), ("feeder", "phone")[len(name) % 2], seed=len(name)))
    assert check.result == "changed"
    assert covers(check.changes, *place)
    assert all(abs(change.y + change.height / 2 - place[1]) < 3 for change in check.changes)
    issued, found = check.crops(check.changes[0])
    assert issued.shape == found.shape and issued.shape[1] > 20 * RECORD.dpi / 25.4


@pytest.mark.parametrize("seed, amount", [(1, "987.64"), (21, "480.00"), (39, "899.65")])
def test_each_changed_figure_of_a_sum_does_not_excuse_the_next(seed, amount):
    assert checked(*printed(pdf(paid=f"Paid in full: {amount}"), "phone", seed=seed)).result == "changed"


@pytest.mark.parametrize(
    "font, size, issued, forged",
    [
        ("Vera", 10, "by hook", "by hqok"),
        ("Garamond", 14, "786451", "686451"),
        ("Vera", 26, "Maria", "Marba"),
        ("Vera", 10, "Pass", "Distinction"),
        ("Garamond", 36, "Maria", "Mario"),
    ],
)
def test_a_changed_word_is_caught_in_type_of_any_size(font, size, issued, forged):
    lines = LINES | {"paid": (14, 66, size, issued)}
    record = record_page(pdf(font, lines), 1, None, SEAL)
    assert checked(*printed(pdf(font, lines, paid=forged)), [record]).result == "changed"


def test_a_seal_pasted_on_another_page_is_changed():
    other = {row: (10, 12 + 7 * row, 12, "Lorem ipsum dolor sit amet, 4711"[row:]) for row in range(9)}
    assert checked(*printed(pdf(lines=other))).result == "changed"


def test_a_seal_pasted_askew_on_a_like_page_shows_the_name():
    check = checked(*printed(pdf(name="Jonas Lindqvist"), seal_at=(70.5, 82)))
    assert check.result == "changed"
    assert covers(check.changes, 30, 16) and not covers(check.changes, 30, 53)


def test_the_record_that_fits_best_counts():
    older = record_page(pdf(second="and owes no fee to this office. Issued in March 2028."), 1, None, SEAL)
    assert checked(*genuine(), [older]).result == "changed"
    check = checked(*genuine(), [older, RECORD])
    assert check.result == "same" and check.record is RECORD


def test_a_film_that_was_issued_mirrored_is_the_same():
    scan, seal = genuine()
    assert checked(scan, seal_on(seal.reading.grid[:, ::-1])).result == "same"


WEAR = {
    "signature": pens.signature,
    "stamp": pens.stamp,
    "cracked folds": folds.cracks,
    "crumpling": folds.crumple,
    "rubbing": partial(damage.rubbing, depth=0.8),
    "hole": partial(damage.hole, inward_mm=12),
    "staples": partial(damage.staples, count=3),
    "streaks": captures.streaks,
}


@pytest.mark.parametrize("name", WEAR)
def test_wear_on_the_text_is_marked(name):
    scan, seal = genuine()
    check = checked(WEAR[name](scan, DPI, 3, box=TEXT), seal)
    assert check.result == "marked" and check.marks


@pytest.mark.parametrize(
    "capture",
    [partial(captures.hard_shadow, box=TEXT), partial(captures.glare, box=TEXT), captures.despeckled, damage.dust],
)
def test_a_poor_capture_accuses_no_one(capture):
    scan, seal = genuine()
    assert checked(capture(scan, DPI, 3), seal).result != "changed"


@pytest.mark.parametrize("across", [330, 700])
def test_a_hole_whose_rim_runs_through_a_line_of_text_is_marked(across):
    scan, seal = genuine()
    scan, middle = scan.copy(), (across, 425)
    cv2.circle(scan, middle, 36, int(np.median(scan)), -1)
    cv2.ellipse(scan, middle, (36, 36), 0, 185, 355, 90, 3)
    cv2.circle(scan, (across - 50, 393), 3, 40, -1)  # dust, which the line of text joins to the rim
    assert checked(scan, seal).result == "marked"


@cache
def banded(title="First Aid"):
    """A page headed in white on a dark band."""
    canvas = Canvas(file := io.BytesIO(), (WIDTH * mm, HEIGHT * mm))
    canvas.setFont("Vera", 9)
    for x, y, _, words in list(LINES.values())[1:]:
        canvas.drawString(x * mm, (HEIGHT - y) * mm, words)
    canvas.setFillGray(0.13)
    canvas.rect(10 * mm, (HEIGHT - 24) * mm, 85 * mm, 14 * mm, fill=True, stroke=False)
    canvas.setFillGray(1)
    canvas.setFont("Vera", 18)
    canvas.drawString(30 * mm, (HEIGHT - 19) * mm, title)
    canvas.save()
    return printed(file.getvalue(), skew_deg=0), [record_page(file.getvalue(), 1, None, SEAL)]


def test_white_type_on_a_dark_band_may_be_stamped_filtered_or_crossed_but_not_changed():
    (scan, seal), records = banded()
    filtered = captures.app_filter(pens.stamp(scan, DPI, 2, box=Box(400, 200, 300, 200)), DPI, 2)
    crossed = cv2.line(scan.copy(), (380, 150), (400, 260), 30, 4)
    assert [checked(one, seal, records).result for one in (filtered, crossed)] == ["marked", "marked"]
    assert checked(*banded("Officer")[0], records).result == "changed"


@pytest.mark.parametrize(
    "seed, count, wear, result",
    [
        (10010, 7, ("stamp", "shadow", "black and white"), "not-assessed"),  # half lost, but not another page
        (12003, 8, ("signature", "dust", "hole"), "marked"),  # two specks at one letter are no stroke
    ],
)
def test_a_worn_label_is_not_accused(program, seed, count, wear, result):
    program("gs", "ghostscript")
    *_, trip = trips("genuine", "labels", seed, count, read_every=count)
    assert trip.wear == wear
    assert checked(cv2.imdecode(trip.file, 0), trip.seal, [trip.record]).result == result


def test_letters_that_an_unseen_crease_tore_in_a_black_and_white_scan_are_marked():
    scan, seal = genuine()
    torn = scan.copy()
    torn[:1000, 755:769] = np.roll(scan[:1000, 755:769], 3, axis=0)
    assert checked(captures.despeckled(torn, DPI, 1), seal).result == "marked"


def test_the_ragged_shadow_of_a_fold_is_no_line_of_type():
    scan, seal = genuine()
    scan = scan.copy()
    scan[690:708, 300:780] = 40
    scan[687:690, 300:780] = np.tile(np.repeat([40, 240], 4), 60)
    assert checked(scan, seal).result == "marked"


def test_a_bright_streak_that_takes_a_stem_away_is_marked():
    scan, seal = genuine()
    dim = np.uint8(0.7 * scan)
    dim[100:300, 336:341] = 245
    assert checked(dim, seal).result == "marked"


def test_a_fibre_in_line_with_the_text_is_no_added_letter():
    assert checked(*drawn([(55, 45.75), (55, 47.95)], (0.1,) * 3, width=2)).result == "marked"


@pytest.mark.parametrize("seed", range(4))
def test_handwriting_that_runs_on_from_a_word_is_no_longer_word(seed):
    scan, seal = genuine()
    assert checked(handwriting(scan, DPI, seed, box=Box(390, 560, 300, 40)), seal).result == "marked"


def test_a_letterhead_is_a_mark():
    check = checked(*printed(pdf(head=(30, 7, 12, "NORTHFIELD COLLEGE"))))
    assert check.result == "marked" and covers([one.place for one in check.marks], 50, 6)


@pytest.mark.parametrize("colour, results", [((0.15, 0.22, 0.6), ["marked"]), ((0.2,) * 3, ["marked", "changed"])])
def test_a_pen_stroke_that_makes_3_an_8_is_shown(colour, results):
    check = checked(*drawn([(72.6, 45.9), (72.3, 46.3), (72.8, 46.8), (72.3, 47.3), (72.5, 47.8)], colour))
    assert check.result in results
    assert covers([*check.changes, *(one.place for one in check.marks)], 72.5, 47)


def test_a_signature_does_not_hide_a_change_elsewhere():
    scan, seal = printed(pdf(mark="88"), skew_deg=0)
    check = checked(pens.signature(scan, DPI, 3, box=Box(300, 900, 200, 100)), seal)
    assert check.result == "changed" and covers(check.changes, 71, 47) and check.marks


def test_part_of_a_page_is_not_assessed_unless_it_shows_a_change():
    for document, result in ((pdf(), "not-assessed"), (pdf(mark="68"), "changed")):
        scan, seal = printed(document)
        check = checked(scan[480:], seal_on(seal.reading.grid - (0, 480)))
        assert check.result == result
        assert result == "changed" or "part of the page" in check.reason


@pytest.mark.parametrize("rows, level", [(np.s_[:600], 255), (np.s_[:600], 40), (np.s_[:950], 255)])
def test_a_page_that_is_partly_covered_is_not_assessed(rows, level):
    scan, seal = genuine()
    scan = scan.copy()
    scan[rows] = level
    assert checked(scan, seal).result == "not-assessed"


def test_a_coarse_or_blurred_picture_is_not_assessed():
    scan, seal = genuine()
    coarse = checked(
        cv2.resize(scan, None, fx=0.4, fy=0.4, interpolation=cv2.INTER_AREA), seal_on(0.4 * seal.reading.grid)
    )
    assert (coarse.result, "coarse" in coarse.reason) == ("not-assessed", True)
    for rows in (np.s_[:], np.s_[:480]):
        blurred = scan.copy()
        blurred[rows] = cv2.GaussianBlur(scan, (0, 0), 3.2)[rows]
        check = checked(blurred, seal)
        assert (check.result, "blurred" in check.reason) == ("not-assessed", True)


def unembedded():
    return record_page(pdf("Helvetica"), 1, None, SEAL)


def test_a_font_that_the_printer_chose_is_no_forgery():
    record = unembedded()
    assert not record.fonts_embedded
    assert checked(*printed(pdf("Helvetica-Oblique")), [record]).result != "changed"
    assert checked(*printed(pdf("Helvetica", mark="68")), [record]).result == "changed"


def test_with_nothing_to_compare_a_page_is_not_assessed():
    scan, seal = genuine()
    assert checked(scan, seal, []).result == checked(scan, Seal("unreadable")).result == "not-assessed"


def test_a_page_with_only_a_seal_is_the_same_until_something_is_added():
    blank = replace(RECORD, picture=np.full_like(RECORD.picture, 255))
    assert checked(*genuine(), [blank]).result == "changed"
    scan, seal = genuine()
    scan = scan.copy()
    scan[:950] = 255
    assert checked(scan, seal, [blank]).result == "same"
