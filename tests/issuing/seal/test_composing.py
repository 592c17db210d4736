import compact
import cv2
import numpy as np
import pytest
from trials import sheet

import printsafe
from printsafe.errors import InputError
from printsafe.files.images import load_picture
from printsafe.halftone.scores import decode
from printsafe.issuing.photos.framing import study
from printsafe.issuing.recipe import plan_recipe
from printsafe.issuing.seal.composing import Subject, compose
from printsafe.issuing.seal.legibility import tint_for
from printsafe.issuing.seal.rosette import draw_rosette
from printsafe.issuing.seal.sealing import make_seal, new_secret
from printsafe.records.job import load_job
from printsafe.typesetting.sheet import open_sheet
from tests.documents import FROZEN, PHOTO, one_line, page_text, save_picture

FACE = load_picture(PHOTO)[20:230, 140:305]
ON_WHITE = np.where(cv2.ellipse(np.zeros_like(FACE), (82, 105), (55, 80), 0, 0, 360, 1, -1), FACE, np.uint8(255))
LOGO = cv2.rectangle(
    cv2.circle(np.full((200, 200), 255, np.uint8), (100, 100), 90, 0, -1), (70, 70), (130, 130), 255, -1
)


def composed(photo, text="Amara Okafor", template="certificate", seed=0, **options):
    recipe = plan_recipe(compact=True, template=template, **options)
    design = open_sheet(template, "a4", recipe.printer_dpi)
    return *compose(Subject("photo.png", photo, text), recipe, [design], new_secret(seed)), recipe


@pytest.mark.parametrize("dpi", [300, 360, 600, 720, 1200])
@pytest.mark.parametrize(
    ("template", "photo"), [("certificate", FACE), ("badge", None), ("cards", FACE[:50]), ("sheet", FACE)]
)
def test_the_default_seal_is_compact_on_any_printer(template, photo, dpi):
    _, layout, _, recipe = composed(photo, "OK", template, printer_dpi=dpi)
    assert max(layout.width, layout.height) * recipe.cell_mm <= 50
    assert recipe.cell_mm > 0.24 and recipe.method == "refined"
    assert max(layout.share_box[:2]) * recipe.cell_mm <= 3.5


def test_a_photo_near_the_window_s_shape_fills_it_and_another_is_shown_whole():
    shapes = [composed(photo, "OK")[0].cover1.shape for photo in (FACE, FACE[:165], FACE[:82])]
    assert shapes == [(181, 142), (181, 142), (71, 142)]


def test_a_template_of_version_1_keeps_its_size_and_frame():
    layout = composed(FACE[:165], "OK", FROZEN / "template-v1.toml")[1]
    assert (layout.width, layout.module_cells) == (128, 2)


def test_the_copy_patch_keeps_its_area_in_a_thin_frame():
    layout = composed(FACE, "OK", "cards", copy_check=True)[1]
    assert (layout.module_cells, layout.patch_box.height) == (1, 16)


@pytest.mark.parametrize(
    "photo", [ON_WHITE, FACE // 5, 255 - FACE // 6, LOGO, None], ids=["on white", "dark", "pale", "logo", "none"]
)
def test_every_letter_of_the_mark_shows_on_any_cover(photo):
    pictures, layout, warnings, recipe = composed(photo, "Christopher Montgomery")
    seal = make_seal(pictures, layout, recipe, new_secret(0), {})[0]
    shown = decode(seal.share1, seal.share2, "xnor") == 0
    count, letters = cv2.connectedComponents((pictures.mark == 0).astype(np.uint8), connectivity=4)
    parts = [shown[letters == number] for number in range(1, count)]
    assert not warnings and len(parts) >= 15
    assert min(part.mean() for part in parts if part.size > 30) > 0.3


def test_tones_that_carry_the_mark_are_not_tinted_and_a_tint_does_not_trace_the_letters():
    ramp = np.tile(np.linspace(90, 150, 142).astype(np.uint8), (181, 1))
    assert np.array_equal(tint_for(ramp, composed(ramp, "Christopher Montgomery")[0].mark), ramp)
    pictures = composed(ON_WHITE, "Christopher Montgomery")[0]
    background = cv2.erode((cv2.resize(ON_WHITE, (142, 181)) == 255).astype(np.uint8), np.ones((13, 13), np.uint8)) > 0
    assert (pictures.mark[background] == 0).any() and np.ptp(pictures.cover1[background]) == 0
    assert 190 < pictures.cover1[0, 0] < composed(ON_WHITE, "Amara Okafor")[0].cover1[0, 0]


def test_tiny_letters_get_a_warning():
    assert "too small to read" in composed(FACE, "many words " * 60)[2]["lettering"]


def test_the_mark_moves_to_the_tones_that_carry_it():
    photo = np.full((181, 142), 255, np.uint8)
    photo[110:] = np.random.default_rng(0).integers(90, 160, (71, 142))
    pictures = composed(photo, "No 0041")[0]
    assert pictures.mark[:105].all() and pictures.cover1[:100].min() == 255


def test_a_face_is_lightened_for_ordinary_ink_spread():
    ramp = np.tile(np.linspace(100, 140, 142).astype(np.uint8), (181, 1))
    assert 15 < composed(ramp, "OK")[0].cover1.mean() - ramp.mean() < 45


def test_a_rosette_follows_its_id_and_holds_the_logo():
    drawn = [draw_rosette(f"{number:012x}", (110, 110)).tobytes() for number in (0, *range(8))]
    assert drawn[0] == drawn[1] and len(set(drawn)) >= 7
    inlaid = draw_rosette("0" * 12, (110, 110), LOGO)
    assert inlaid[55, 55] > 200 and inlaid[55, 35] < 60


def test_a_logo_is_told_from_a_photo():
    blurred = cv2.GaussianBlur(LOGO, (0, 0), 1)
    assert all(study(picture).is_logo for picture in (LOGO, blurred))
    assert not any(study(picture).is_logo for picture in (FACE, ON_WHITE, FACE // 5))
    with pytest.raises(InputError, match=r"photo\.png: the picture is blank"):
        composed(np.full((50, 50), 255, np.uint8))


@pytest.mark.parametrize(("seed", "name"), list(enumerate(compact.CAPTURES)))
def test_the_smallest_seal_matches_on_each_capture(seed, name):
    issued = compact.compact_seal(seed, "cards")
    assert compact.verdicts(compact.capture(sheet(issued), name, seed), [issued]) == ["match"]


def test_create_makes_a_card_with_a_logo_and_no_photo(tmp_path, cli):
    logo, job = save_picture(tmp_path / "logo.png", LOGO), tmp_path / "job"
    words = ["create", "rosette", "--text", "Crew", "--template", "card", "--field", "CPD hours=6", "-o", job]
    one_line(cli(*words, "--logo", save_picture(tmp_path / "white.png", LOGO | 255)), "white.png", "would not show")
    one_line(cli(*words, "--check-url", "example.org"), "--check-url")
    assert cli(*words, "--logo", logo)[0] == 0
    assert "CPD hours 6" in page_text(job / "share1.pdf") and load_job(job).layout.module_cells == 1
    assert [result.verdict for result in printsafe.verify(job / "share1.pdf", job=job)] == ["match"]
