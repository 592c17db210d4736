import io

import cv2
import numpy as np
import pikepdf
import pytest
from reportlab.pdfgen.canvas import Canvas

from printsafe.errors import InputError
from printsafe.typesetting.house_style import HouseStyle
from printsafe.typesetting.paper import to_dots
from printsafe.typesetting.stamp import open_stamp
from tests.documents import RENDERERS, find, page_text, random_imprint, render

DPI = 300
SEAL = random_imprint(dpi=DPI, cell_dots=3)


def letter(path, change=lambda pdf: None, **saving):
    """Two small pages whose size is no whole number of dots."""
    drawn = io.BytesIO()
    canvas = Canvas(drawn, pagesize=(297.64, 419.53))
    for words in ("First page", "Second page"):
        canvas.drawString(40, 380, words)
        canvas.showPage()
    canvas.save()
    with pikepdf.open(drawn) as pdf:
        change(pdf)
        pdf.save(path, **saving)
    return path


def stamped(source, page=2, at=(30, 40)):
    path = source.with_name("stamped.pdf")
    path.write_bytes(open_stamp(source, page, at, DPI).render([SEAL]))
    return path


@pytest.mark.parametrize("renderer", RENDERERS)
@pytest.mark.parametrize("rotation", [0, 90, 180, -90])
@pytest.mark.parametrize("cropped", [False, True])
def test_a_stamp_is_upright_and_dot_exact(tmp_path, program, renderer, rotation, cropped):
    def change(pdf):
        pdf.pages[1].MediaBox = [-11.37, 7.05, 297.64, 419.53]
        pdf.pages[1].Rotate = rotation
        if cropped:
            pdf.pages[1].CropBox = [290.11, 411.3, 3.21, 20.77]

    page = render(stamped(letter(tmp_path / "in.pdf", change)), DPI, renderer, program, page=2)
    place = find(page, SEAL.dots(), SEAL.quiet_dots)
    assert place is not None
    if renderer == "pdfium" or not cropped:  # the others draw the whole media box
        assert place == (354, 472)


def test_the_rest_of_the_pdf_is_intact(tmp_path, program):
    def change(pdf):
        pdf.docinfo.Title = "Deed"
        pdf.pages[1].Resources = pdf.pages[0].Resources = pdf.make_indirect(pdf.pages[0].Resources)

    source = letter(tmp_path / "in.pdf", change)
    result = stamped(source)
    assert [page_text(result, page) for page in (1, 2)] == ["First page", "Second page"]
    assert np.array_equal(render(source, DPI), render(result, DPI))
    before, after = (render(path, DPI, "poppler", program, page=2) for path in (source, result))
    assert np.array_equal(before[:400], after[:400])
    with pikepdf.open(result) as pdf:
        assert pdf.docinfo.Title == "Deed"
        assert "/XObject" not in pdf.pages[0].Resources


@pytest.mark.parametrize("drawing", [b"2 0 0 2 5 5 cm q q 0 0 9 9 re W n", b"Q Q 3 0 0 3 0 0 cm", b"0 0 300 420 re f"])
def test_the_pages_own_drawing_cannot_disturb_the_seal(tmp_path, drawing):
    source = letter(tmp_path / "in.pdf", lambda pdf: pdf.pages[1].contents_add(pdf.make_stream(drawing)))
    assert find(render(stamped(source), DPI, page=2), SEAL.dots(), SEAL.quiet_dots) == (354, 472)


def test_a_second_stamp_keeps_the_first(tmp_path):
    other = random_imprint(dpi=DPI, cell_dots=3, seed=1)
    twice = open_stamp(stamped(letter(tmp_path / "in.pdf")), 2, None, DPI).render([other])
    page = render(twice, DPI, page=2)
    assert find(page, SEAL.dots()) and find(page, other.dots())


def test_warnings_say_when_the_place_is_poor(tmp_path):
    def change(pdf):
        note = pikepdf.Dictionary(Subtype=pikepdf.Name.FreeText, F=4, Rect=[100, 200, 120, 220])
        pdf.pages[0].Annots = pikepdf.Array([pdf.make_indirect(note)])

    source = letter(tmp_path / "in.pdf", change)

    def warnings(at):
        return " ".join(open_stamp(source, 1, at, DPI).warnings(SEAL.header.layout, 3))

    assert warnings(None) == ""
    assert "hides" in warnings((10, 8))
    assert "edge" in warnings((1, 100))
    assert "form field" in warnings((20, 50))


def test_an_owners_password_is_no_bar_and_is_kept(tmp_path):
    protection = pikepdf.Encryption(user="", owner="b", allow=pikepdf.Permissions(extract=False))
    result = stamped(letter(tmp_path / "in.pdf", encryption=protection))
    assert find(render(result, DPI, page=2), SEAL.dots(), SEAL.quiet_dots)
    with pikepdf.open(result, password="b") as pdf:
        assert pdf.owner_password_matched and not pdf.allow.extract


def test_the_seal_is_an_artifact_in_a_tagged_pdf(tmp_path):
    def tag(pdf):
        pdf.Root.MarkInfo = pikepdf.Dictionary(Marked=True)
        pdf.Root.StructTreeRoot = pdf.make_indirect(pikepdf.Dictionary(Type=pikepdf.Name.StructTreeRoot))

    with pikepdf.open(stamped(letter(tmp_path / "in.pdf", tag))) as pdf:
        steps = pikepdf.parse_content_stream(pdf.pages[1], "BMC EMC f Do")
        assert [str(step.operator) for step in steps] == ["BMC", "f", "Do", "EMC"]
        assert steps[0].operands[0] == "/Artifact" and "/StructTreeRoot" in pdf.Root


def forbidding(**permissions):
    return pikepdf.Encryption(user="", owner="b", allow=pikepdf.Permissions(**permissions))


def sign_in_place(pdf):
    field = pikepdf.Dictionary(FT=pikepdf.Name.Sig, V=pikepdf.Dictionary(ByteRange=[0, 1, 2, 3]))
    pdf.Root.AcroForm = pikepdf.Dictionary(Fields=pdf.make_indirect(pikepdf.Array([field])))


def sign(pdf):
    pdf.Root.Perms = pikepdf.Dictionary(DocMDP=pdf.make_indirect(pikepdf.Dictionary(ByteRange=[0, 1, 2, 3])))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: path.write_bytes(b""), "not a PDF"),
        (lambda path: path.write_bytes(letter(path).read_bytes()[:700]), "damaged"),
        (lambda path: letter(path, encryption=pikepdf.Encryption(user="a", owner="b")), "encrypted"),
        (lambda path: letter(path, encryption=forbidding(modify_other=False)), "forbids changes"),
        (lambda path: letter(path, encryption=forbidding(print_highres=False)), "forbids printing"),
        (lambda path: letter(path, sign_in_place), "signed"),
        (lambda path: letter(path, sign), "signed"),
        (lambda path: letter(path, lambda pdf: pdf.pages.remove(p=2)), "no page 2"),
    ],
)
def test_a_pdf_that_cannot_be_stamped_is_refused(tmp_path, capfd, make, cause):
    make(tmp_path / "in.pdf")
    with pytest.raises(InputError, match=rf"in\.pdf.*{cause}"):
        stamped(tmp_path / "in.pdf")
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(("rotation", "at"), [(0, None), (90, (20, 60))])
def test_the_check_address_goes_beside_the_seal_whose_place_is_known(tmp_path, rotation, at):
    with pikepdf.new() as pdf:
        pdf.add_blank_page(page_size=(420, 400)).Rotate = rotation
        pdf.save(tmp_path / "blank.pdf")
    seal, url = random_imprint(dpi=300, cell_dots=3), "https://example.org/check"
    stamp = open_stamp(tmp_path / "blank.pdf", 1, at, 300, HouseStyle(check_url=url))
    pdf, [(number, card, area)] = stamp.render([seal]), stamp.places([seal])
    page = render(pdf, 300)
    assert find(page, seal.dots(), seal.quiet_dots) == (to_dots(area.left, 300), to_dots(area.top, 300))
    assert (number, to_dots(card.height, 300)) == (1, len(page))
    found, corners, _ = cv2.QRCodeDetectorAruco().detectAndDecode(page)
    assert found == url and url in page_text(pdf)
    assert (corners[0, :, 0].max() < to_dots(area.left, 300)) == (at is None)
