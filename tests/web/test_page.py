"""The real page in Chromium, at a phone's size."""

import io
import subprocess

import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from printsafe.languages.language import load_language
from printsafe.web import limits

_OFFLINE = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


@pytest.fixture(scope="module")
def phone(program, url):
    chromium = program("chromium", "chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_OFFLINE)
        page = browser.new_page(viewport={"width": 360, "height": 740}, is_mobile=True, has_touch=True)
        troubles, asked = [], set()
        page.on("pageerror", lambda error: troubles.append(error))
        page.on("dialog", lambda dialog: troubles.append(dialog))
        page.on("console", lambda message: "Security Policy" in message.text and troubles.append(message.text))
        page.on("request", lambda request: request.url.startswith("data:") or asked.add(request.url))
        page.goto(url)
        yield page
        browser.close()
    assert not troubles
    assert asked <= {url, f"{url}api/verify"}


def send(page, data, button="Choose a photo"):
    """The answer's heading, and all its text."""
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=button).tap()
    chooser.value.set_files({"name": "photo", "mimeType": "application/octet-stream", "buffer": data})
    return answer(page)


def answer(page):
    heading = page.locator("#answer h2")
    expect(heading).to_be_focused(timeout=60_000)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    return heading.inner_text(), page.locator("#answer").inner_text()


def test_the_first_screen_has_the_name_the_guide_and_the_camera(phone):
    assert phone.locator("h1").inner_text() == "Smith & <b>Sons</b>"
    expect(phone.get_by_role("img", name="whole page")).to_be_visible()
    expect(phone.get_by_role("button", name="Take a photo")).to_be_in_viewport(ratio=1)


def test_a_genuine_photo_shows_its_fields_as_text(phone, photos):
    heading, text = send(phone, photos.genuine, "Take a photo")
    assert heading == "Genuine"
    assert all(part in text for part in ("Amara Okafor", "Year of birth", "<img src=x", "a copy would also match"))
    assert "Compare it with the holder" in text and "Only what is inside the blue line" in text
    assert phone.locator("#answer img").count() == 2 and phone.locator("#answer .banner.good").count()


def test_a_document_of_two_pages_is_amber_until_the_second_is_added(phone, photos):
    sealed, other = photos.two_pages
    heading, text = send(phone, sealed)
    assert heading == "Seal is genuine" and "Page 1 of 2 was not shown" in text
    assert phone.locator("#answer .banner.care").count()
    heading, text = send(phone, other, "Add page 1")
    assert heading == "Genuine" and "all 2 pages are as issued" in text


def test_a_changed_page_shows_the_places_and_the_true_fields(phone, photos):
    heading, text = send(phone, photos.changed_page)
    assert heading == "Page changed"
    assert all(part in text for part in ("1963", " mm ", "Do not accept"))
    assert phone.locator("#answer img").first.evaluate("image => image.decode().then(() => image.naturalWidth)")


def test_a_forgery_gets_only_its_verdict(phone, photos):
    heading, text = send(phone, photos.forged)
    assert heading == "Not genuine"
    assert "Amara" not in text and not phone.locator("#answer img").count()


def test_a_blurred_photo_gets_one_thing_to_do(phone, photos):
    assert send(phone, photos.blurred)[0] in ("Cannot tell", "No seal found")
    assert "focus" in phone.locator("#answer .step").inner_text()


def test_heic(phone, photos, program, tmp_path):
    Image.fromarray(photos.pixels).convert("RGB").save(tmp_path / "photo.jpg", quality=95)
    encoder = program("heif-enc", "libheif-examples")
    subprocess.run([encoder, "-p", "preset=ultrafast", "-o", "a.heic", "photo.jpg"], cwd=tmp_path, capture_output=True)
    assert send(phone, (tmp_path / "a.heic").read_bytes())[0] == "Genuine"


def test_junk(phone):
    heading, text = send(phone, b"<script>alert(1)</script>")
    assert heading == "Not checked" and "Not an image or a PDF" in text


def test_a_pdf_gets_a_list_without_its_blank_page(phone, photos):
    first, *rest = (Image.open(io.BytesIO(data)) for data in (photos.genuine, photos.forged))
    first.save(pdf := io.BytesIO(), "PDF", save_all=True, append_images=[*rest, Image.new("L", (99, 99))], quality=90)
    assert send(phone, pdf.getvalue())[0] == "1 of 2 failed"
    assert phone.locator("summary b").all_inner_texts() == ["Genuine", "Not genuine"]
    phone.locator("summary").first.tap()
    expect(phone.get_by_text("1963")).to_be_visible()


def test_a_proxys_own_limit_is_not_called_ours(phone, photos):
    phone.route("**/api/verify", lambda route: route.fulfill(status=413, content_type="text/html", body="Big"), times=1)
    phone.set_input_files("#file", {"name": "a", "mimeType": "image/jpeg", "buffer": photos.forged})
    said = " ".join(answer(phone))
    assert "site" in said and "50 MB" not in said


def test_progress_shows_and_a_proxys_error_can_be_retried(phone, photos):
    held = []
    phone.route("**/api/verify", lambda route: held.append(route), times=1)
    phone.set_input_files("#file", {"name": "a", "mimeType": "image/jpeg", "buffer": photos.forged})
    expect(phone.get_by_role("progressbar")).to_be_visible()
    while not held:
        phone.wait_for_timeout(20)
    held[0].fulfill(status=502, content_type="text/html", body="<h2>Bad gateway</h2>")
    assert answer(phone)[0] == "Not checked"
    phone.get_by_role("button", name="Send it again").tap()
    assert answer(phone)[0] == "Not genuine"


def test_too_large_a_file_is_refused_before_it_is_sent(phone):
    phone.evaluate(f"check([new Blob([new Uint8Array({limits.MOST_BYTES + 1})])])")
    assert "over 50 MB" in answer(phone)[1]


def test_the_page_follows_the_browsers_language_and_direction(phone, photos, url):
    page = phone.context.browser.new_page(viewport=phone.viewport_size, is_mobile=True, has_touch=True, locale="ar-EG")
    page.goto(url)
    assert page.evaluate("[document.dir, document.documentElement.lang]") == ["rtl", "ar-EG"]
    arabic = load_language("ar").gettext
    heading, text = send(page, photos.genuine, arabic("Take a photo"))
    assert heading == arabic("Genuine") != "Genuine" and "Amara Okafor" in text
    assert not [english for english in load_language("ar").messages if len(english) > 12 and english in text]
    heading, text = send(page, b"junk", arabic("Take a photo"))
    assert arabic("The file could not be read.") in text and "Not an image or a PDF" in text
