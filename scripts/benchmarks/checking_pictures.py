"""Picture the checking page at a phone's size, and a report, in Chromium, for the manual. The uploads are simulated."""

import argparse
import io
import os
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

from PIL import Image, ImageDraw
from playwright.sync_api import Browser, expect, sync_playwright
from whole import edits, trips
from whole.editor import Editor
from whole.papers import LETTERS, issue_papers

import printsafe
from printsafe.typesetting.fonts import BUNDLED
from printsafe.web.server import serve

OFFLINE = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
# Inter stands in for a phone's own font.
FONTS = """<fontconfig><dir>{}</dir><cachedir>{}</cachedir>
<match><edit name="family" mode="assign" binding="strong"><string>Inter</string></edit></match></fontconfig>"""
CASE, GAP, CORNER = 7, 30, 28  # pixels


def screens(browser: Browser, url: str, photos: list[bytes]) -> list[Image.Image]:
    """The first screen, and the answer to each photo."""
    page = browser.new_page(viewport={"width": 390, "height": 800}, is_mobile=True, has_touch=True)
    page.goto(url)
    shots = [page.screenshot()]
    for photo in photos:
        page.set_input_files("#file", {"name": "photo.jpg", "mimeType": "image/jpeg", "buffer": photo})
        expect(page.locator("#answer h2")).to_be_focused(timeout=120_000)
        shots.append(page.screenshot())
    return [Image.open(io.BytesIO(shot)) for shot in shots]


def top_of(browser: Browser, report: Path) -> Image.Image:
    page = browser.new_page(viewport={"width": 1000, "height": 900})
    page.goto(report.absolute().as_uri())
    return Image.open(io.BytesIO(page.screenshot())).convert("RGB")


def photo(pdf: bytes, page: int) -> bytes:
    Path("printed.pdf").write_bytes(pdf)
    return trips.captured(trips.printed(trips.dots_of(Path("printed.pdf"))[page], 1), "whole-page photo", 3)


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
    parser.add_argument("output", type=Path, help="the folder for phone.png and report.png")
    output = parser.parse_args().output.absolute()
    with tempfile.TemporaryDirectory() as folder, chdir(folder), sync_playwright() as playwright:
        contract, certificate = issue_papers(Path(), {"contract": LETTERS["contract"]}, ("certificate",)).values()
        [statement] = issue_papers(Path(), {"statement": LETTERS["statement"]}, ()).values()
        Path("letter.pdf").write_bytes(
            raised := edits.apply(edits.CHANGES["a sum covered and retyped"], Editor(statement))
        )
        printsafe.verify("letter.pdf", register="office.db", report="report.html")
        photos = [photo(certificate.pdf, 0), photo(contract.pdf, 1), photo(raised, 0)]
        (fonts := Path(folder, "fonts.conf")).write_text(FONTS.format(BUNDLED["inter"].parent, folder))
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=OFFLINE, env={**os.environ, "FONTCONFIG_FILE": str(fonts)}
        )
        with serve(register="office.db", port=0, workers=1, name="Harbour College") as server:
            pictures = {"phone": in_phones(screens(browser, server.url, photos))}
        pictures["report"] = top_of(browser, Path("report.html"))
        browser.close()
    for name, picture in pictures.items():
        picture.quantize(dither=Image.Dither.NONE, method=Image.Quantize.FASTOCTREE).save(
            output / f"{name}.png", optimize=True
        )


if __name__ == "__main__":
    main()
