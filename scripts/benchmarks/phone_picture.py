"""Photograph the checking page in Chromium at a phone's size, for the manual. The uploads are simulated."""

import argparse
import io
import os
import shutil
import tempfile
from pathlib import Path

from PIL import Image, ImageDraw
from playwright.sync_api import expect, sync_playwright
from serving import Office, jpeg, whole_page_photo

from printsafe.typesetting.fonts import BUNDLED
from printsafe.web.server import serve

ISSUER = "Example Training Institute"
ROWS = [
    "issuer,name,course,grade,date",
    *(f"{ISSUER},Sample Holder,Emergency first aid,{grade},14 March 2026" for grade in (68, 93)),
]
TEXT_DOTS = 4700  # the rows of a certificate above its seal
OFFLINE = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
# Inter stands in for a phone's own font.
FONTS = """<fontconfig><dir>{}</dir><cachedir>{}</cachedir>
<match><edit name="family" mode="assign" binding="strong"><string>Inter</string></edit></match></fontconfig>"""
CASE, GAP, CORNER = 10, 44, 40  # pixels


def screens(url: str, photos: list[bytes]) -> list[Image.Image]:
    """The first screen, and the answer to each photo."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)
        page = browser.new_page(
            viewport={"width": 390, "height": 800}, device_scale_factor=1.5, is_mobile=True, has_touch=True
        )
        page.goto(url)
        shots = [page.screenshot()]
        for photo in photos:
            page.set_input_files("#file", {"name": "photo.jpg", "mimeType": "image/jpeg", "buffer": photo})
            expect(page.locator("#answer h2")).to_be_focused(timeout=90_000)
            shots.append(page.screenshot())
        browser.close()
    return [Image.open(io.BytesIO(shot)) for shot in shots]


def in_phones(shots: list[Image.Image]) -> Image.Image:
    width, height = (side + 2 * CASE for side in shots[0].size)
    picture = Image.new("RGB", (len(shots) * (width + GAP) - GAP, height), "white")
    glass = Image.new("L", shots[0].size)
    ImageDraw.Draw(glass).rounded_rectangle((0, 0, glass.width - 1, glass.height - 1), CORNER - CASE, 255)
    for number, shot in enumerate(shots):
        left = number * (width + GAP)
        ImageDraw.Draw(picture).rounded_rectangle((left, 0, left + width - 1, height - 1), CORNER, "#596270")
        picture.paste(shot, (left + CASE, CASE), glass)
    return picture


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="the PNG file to write")
    output = parser.parse_args().output
    with tempfile.TemporaryDirectory() as folder:
        office = Office(Path(folder), ROWS)
        genuine, changed = office.page(0), office.page(0)
        changed[:TEXT_DOTS] = office.page(1)[:TEXT_DOTS]
        photos = [jpeg(whole_page_photo(page, seed)) for seed, page in enumerate((genuine, changed), 1)]
        (fonts := Path(folder, "fonts.conf")).write_text(FONTS.format(BUNDLED["inter"].parent, folder))
        os.environ["FONTCONFIG_FILE"] = str(fonts)
        with serve(register=office.register, port=0, name=ISSUER) as server:
            picture = in_phones(screens(server.url, photos))
    picture.save(output, optimize=True)


if __name__ == "__main__":
    main()
