"""One office, its simulated photos and one server. Each is made once, and only if a test needs it."""

from functools import cached_property

import cv2
import numpy as np
import pytest
from serving import Office, close_photo, jpeg
from trials import sheet

from printsafe.web.server import serve
from tests.documents import render
from tests.letters import stamped_letter

HOSTILE = "<img src=x onerror=alert(1)>"
DOTS_A_MM = 600 / 25.4


class Photos:
    """Of the first card, unless they say otherwise."""

    def __init__(self, office):
        self.office = office

    @cached_property
    def _cards(self):
        page = self.office.page(0)
        width, height = round(85.6 * DOTS_A_MM), round(53.98 * DOTS_A_MM)
        top, left = (len(page) - 5 * height) // 2, page.shape[1] // 2 - width
        return [page[top : top + height, x : x + width] for x in (left, left + width)]

    @cached_property
    def pixels(self):
        return close_photo(np.pad(self._cards[0], 80, constant_values=255))

    @cached_property
    def genuine(self):
        return jpeg(self.pixels)

    @cached_property
    def changed_page(self):
        """With the second card's text."""
        text = round(43 * DOTS_A_MM)
        card = np.hstack([self._cards[0][:, :text], self._cards[1][:, text:]])
        return jpeg(close_photo(np.pad(card, 80, constant_values=255)))

    @cached_property
    def blurred(self):
        return jpeg(cv2.GaussianBlur(self.pixels, (0, 0), 3))

    @cached_property
    def forged(self):
        return self.scan(self.office.forged(0))

    @cached_property
    def patched(self):
        return self.scan(self.office.forged(0, np.s_[50:90, 30:70]))

    @cached_property
    def two_pages(self):
        """The sealed page of a short letter, and its other page."""
        pdf = stamped_letter(self.office.folder, self.office.register)
        return [self.scan(render(pdf, 600, page=page)) for page in (2, 1)]

    def seal_alone(self, row):
        return self.scan(sheet(self.office.issued(row)))

    @staticmethod
    def scan(dots):
        """A flawless one at 300 dpi, which takes no time to make."""
        halved = cv2.resize(dots, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
        return jpeg(cv2.GaussianBlur(halved, (0, 0), 0.7))


@pytest.fixture(scope="session")
def office(tmp_path_factory):
    rows = ["name,Year of birth,note", f"Amara Okafor,1963,{HOSTILE}", f"Amara Okafer,1988,{HOSTILE}", "Li Na,1990,x"]
    return Office(tmp_path_factory.mktemp("office"), rows, "cards")


@pytest.fixture(scope="session")
def photos(office):
    return Photos(office)


@pytest.fixture(scope="session")
def spool(tmp_path_factory):
    return tmp_path_factory.mktemp("spool")


@pytest.fixture(scope="module")
def url(office, spool):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tempfile.tempdir", str(spool))
        server = serve(
            register=office.register, port=0, workers=1, name="Smith & <b>Sons</b>", url="https://example.org/check/"
        )
    with server:
        yield server.other_urls[0]
