import cv2
import numpy as np
import pytest

from printsafe.files.images import load_picture
from printsafe.issuing.photos.framing import framed, study
from tests.documents import PHOTO, page_text, save_picture
from tests.office import Office, fates

ASPECT = 46 / 36
PORTRAIT = load_picture(PHOTO)


def on_ground(shape, tone=230):
    ground = np.full(shape, tone, np.uint8)
    ground[100 : 100 + PORTRAIT.shape[0], -PORTRAIT.shape[1] - 50 : -50] = PORTRAIT
    return ground


def tilted():
    return cv2.warpAffine(PORTRAIT, cv2.getRotationMatrix2D((225, 120), 20, 1), PORTRAIT.shape[::-1])


@pytest.mark.parametrize(
    "photo",
    [PORTRAIT, on_ground((1600, 1200)), on_ground((900, 1600), 255), PORTRAIT // 5, 150 + PORTRAIT // 3, tilted()],
    ids=["plain", "flat ground", "landscape", "dark", "pale", "tilted"],
)
def test_a_photo_becomes_a_well_lit_head_and_shoulders(photo):
    framing = study(photo)
    assert framing.doubt is None and not framing.is_logo
    result = framed(photo, framing, ASPECT, 400)
    height, width = result.shape
    x, y, size = study(result).face
    assert height / width == pytest.approx(ASPECT, abs=0.02) and 0.35 < size / height < 0.55
    assert (x / width, y / height) == pytest.approx((0.5, 0.48), abs=0.08)
    assert (
        120
        < np.median(result[round(y - size / 4) : round(y + size / 4), round(x - size / 4) : round(x + size / 4)])
        < 205
    )


def test_a_dry_run_names_the_doubtful_photos_and_shows_issued_rows_as_they_are(tmp_path):
    office = Office(tmp_path)
    save_picture(office.table.with_name("suit.png"), PORTRAIT[250:])
    save_picture(office.table.with_name("pair.png"), np.hstack([PORTRAIT[:300, 100:350]] * 2))
    table = "Name,Photo", "Ann,photos/a.png", "Bo,suit.png", "Cy,pair.png"
    office.run(*table[:2])
    done = office.run(*table, dry_run=True)
    assert fates(done) == ["already-issued", "issued", "issued"]
    assert "line 3 (Bo): no face" in done.warnings[0] and "line 4 (Cy): it shows more than one" in done.warnings[1]
    assert "To look at: 2" in page_text(done.contact_sheet) and "issued before" in page_text(done.contact_sheet)
