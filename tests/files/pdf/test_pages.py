import io
import zlib

import numpy as np
import pikepdf
import pytest
from pikepdf import Name
from PIL import Image
from reportlab.pdfgen.canvas import Canvas

from printsafe.errors import InputError
from printsafe.files.images import iter_pages, load_picture
from printsafe.files.pdf.pages import page_facts, render_page

GREY = np.random.default_rng(0).integers(0, 256, (330, 250), np.uint8)
DOTS = (GREY > 127) * np.uint8(255)


def image(pixels, data=None, **keys):
    """The data and dictionary of a PDF image; boolean pixels make a stencil."""
    stencil = pixels.dtype == bool
    kind = {"ImageMask": True} if stencil else {"ColorSpace": Name.DeviceGray, "BitsPerComponent": 8}
    data = data or zlib.compress((np.packbits(pixels, axis=1) if stencil else pixels).tobytes())
    size = {"Width": pixels.shape[1], "Height": pixels.shape[0]}
    return data, {"Subtype": Name.Image, "Filter": Name.FlateDecode, **size, **kind, **keys}


def save(path, size, placed, *, rotate=0, pages=1, **options):
    """A PDF of images, each given with its matrix."""

    def stream(data, keys):
        return pdf.make_stream(data, **{k: stream(*v) if isinstance(v, tuple) else v for k, v in keys.items()})

    pdf = pikepdf.new()
    for _ in range(pages):
        page = pdf.add_blank_page(page_size=size)
        page.Rotate = rotate
        page.Resources = {"/XObject": {f"/I{n}": stream(*item) for n, (item, _) in enumerate(placed)}}
        page.Contents = pdf.make_stream("".join(f"q {m} cm /I{n} Do Q " for n, (_, m) in enumerate(placed)).encode())
    pdf.save(path, stream_decode_level=pikepdf.StreamDecodeLevel.none, compress_streams=False, **options)
    return path


@pytest.mark.parametrize("rotate", [0, 90, 180, 270])
@pytest.mark.parametrize(
    ("matrix", "turn"),
    [
        ("60 0 0 79 0 0", np.asarray),  # the page size was rounded
        ("60 0 0 -79.2 0 79.2", np.flipud),
        ("-60 0 0 -79.2 60 79.2", lambda pixels: np.rot90(pixels, 2)),
        ("59.96 2.09 -2.76 79.15 1 -1", np.asarray),  # straightened by software
    ],
)
def test_one_image_arrives_unresampled(tmp_path, rotate, matrix, turn):
    path = save(tmp_path / "a.pdf", (60, 79), [(image(GREY), matrix)], rotate=rotate, pages=2)
    _, page = iter_pages(path)
    assert (page.number, round(page.dpi, -1)) == (2, 300)
    assert np.array_equal(page.pixels, np.rot90(turn(GREY), -rotate // 90))


def test_a_scan_that_claims_72_dpi_is_not_enlarged(tmp_path):
    assert np.array_equal(load_picture(save(tmp_path / "a.pdf", (250, 330), [(image(GREY), "250 0 0 330 0 0")])), GREY)


def test_strips_within_margins_are_joined_exactly(tmp_path, monkeypatch):
    monkeypatch.setattr("printsafe.files.pdf.pages._BAND_PIXELS", 20_000)
    strips = [(image(GREY[:200]), "60 0 0 48 12.1 43.25"), (image(GREY[200:]), "60 0 0 31.2 12.1 12.05")]
    pixels = load_picture(save(tmp_path / "a.pdf", (84, 103.2), strips))
    assert pixels.shape == (430, 350)
    assert np.array_equal(pixels[50:380, 50:300], GREY)


@pytest.mark.parametrize("as_mask", [False, True])
def test_layers_are_joined_at_the_finest(tmp_path, as_mask):
    paper, ink = np.full((110, 83), 230, np.uint8), np.zeros((33, 25), np.uint8)
    top = image(ink, Mask=image(DOTS > 0)) if as_mask else image(DOTS > 0)
    path = save(tmp_path / "a.pdf", (60, 79.2), [(layer, "60 0 0 79.2 0 0") for layer in (image(paper), top)])
    assert np.array_equal(load_picture(path), np.where(DOTS, 230, 0))


@pytest.mark.parametrize("dpi", [300, 600, 720, 1200])
@pytest.mark.parametrize("in_form", [False, True])
def test_seals_amid_text_are_dot_exact(tmp_path, dpi, in_form):
    dot, width, height = 72 / dpi, 2 * dpi, 3 * dpi
    canvas = Canvas(str(tmp_path / "a.pdf"), (width * dot, height * dot))
    canvas.drawString(5, 100, "Print at 100%")
    canvas.drawInlineImage(Image.fromarray(GREY.repeat(2, 0).repeat(2, 1)), 100, 150, 19, 25)  # a finer logo
    corners = [(11, 17), (width - 263, height - 341)]
    for x, y in corners:
        box = (x + 0.01) * dot, (height - y - 329.99) * dot, 249.98 * dot, 329.98 * dot
        if in_form:
            canvas.beginForm(f"seal{x}")
            canvas.drawInlineImage(Image.fromarray(DOTS > 0), 1, 1, *box[2:])
            canvas.endForm()
            canvas.saveState()
            canvas.translate(box[0] - 1, box[1] - 1)
            canvas.doForm(f"seal{x}")
            canvas.restoreState()
        else:
            canvas.drawInlineImage(Image.fromarray(DOTS > 0), *box)
    canvas.save()
    assert page_facts(tmp_path / "a.pdf")[0].printer_dpi == dpi
    for pixels in load_picture(tmp_path / "a.pdf"), render_page(tmp_path / "a.pdf", dpi):
        assert pixels.shape == (height, width)
        for x, y in corners:
            assert np.array_equal(pixels[y - 1 : y + 331, x - 1 : x + 251], np.pad(DOTS, 1, constant_values=255))


def test_a_page_with_no_image_is_drawn_at_600_dpi(tmp_path):
    path = save(tmp_path / "a.pdf", (72, 36), [])
    assert load_picture(path).shape == (300, 600)
    assert page_facts(path)[0].printer_dpi is None


def test_cut_files_and_cut_images_are_refused(tmp_path, capfd):
    jpeg = io.BytesIO()
    Image.fromarray(GREY).save(jpeg, "JPEG")
    images = [image(GREY, jpeg.getvalue()[:9000], Filter=Name.DCTDecode), image(GREY, image(GREY)[0][:9000])]
    files = [save(tmp_path / "a.pdf", (60, 79), [(item, "60 0 0 79 0 0")]).read_bytes() for item in images]
    for linearize in False, True:
        whole = save(tmp_path / "a.pdf", (60, 79), [(image(GREY), "60 0 0 79 0 0")], pages=2, linearize=linearize)
        files += [whole.read_bytes()[:length] for length in (9, 50_000, 120_000)]
    for data in files:
        (tmp_path / "a.pdf").write_bytes(data)
        with pytest.raises(InputError, match=r"a\.pdf: .*cut short"):
            list(iter_pages(tmp_path / "a.pdf"))
    assert capfd.readouterr() == ("", "")


def test_only_a_password_to_open_is_a_bar(tmp_path):
    placed = [(image(GREY), "60 0 0 79 0 0")]
    for user in "", "secret":
        with pikepdf.open(save(tmp_path / "a.pdf", (60, 79), placed)) as pdf:
            pdf.save(tmp_path / f"{user}.pdf", encryption=pikepdf.Encryption(user=user, owner="owner"))
    assert np.array_equal(load_picture(tmp_path / ".pdf"), GREY)
    with pytest.raises(InputError, match="encrypted"):
        load_picture(tmp_path / "secret.pdf")


def test_damage_gives_pages_or_one_line(tmp_path, capfd):
    placed = [(image(GREY[:20, :20], Mask=image(DOTS[:40, :40] > 0)), "60 0 0 60 0 0")]
    whole, random = save(tmp_path / "a.pdf", (60, 60), placed).read_bytes(), np.random.default_rng(2)
    for _ in range(150):
        data = np.frombuffer(whole, np.uint8).copy()
        data[random.integers(0, len(data), 2)] = random.choice(list(b"019-./ []"), 2)
        (tmp_path / "a.pdf").write_bytes(data)
        try:
            assert load_picture(tmp_path / "a.pdf").ndim == 2
        except InputError as error:
            assert "\n" not in str(error)
    assert capfd.readouterr() == ("", "")


def test_bad_requests_are_refused(tmp_path):
    path = save(tmp_path / "a.pdf", (72, 72), [])
    for dpi, page, words in (0, 1, "above 0"), (np.nan, 1, "above 0"), (1e6, 1, "over the limit"), (72, 2, "no page 2"):
        with pytest.raises(InputError, match=words):
            render_page(path, dpi, page=page)
    path.write_bytes(b"\x89PNG")
    with pytest.raises(InputError, match="not a PDF"):
        render_page(path, 72)
