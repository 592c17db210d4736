"""From a page of a file to its seals, with what only the whole picture or its file can tell."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from printsafe.files.images import Colour, Page
from printsafe.reader.diagnosis import NO_SEAL
from printsafe.reader.locate import locate_frames
from printsafe.reader.seals import Seal, seals_in
from printsafe.reader.silhouettes import has_small_silhouette
from printsafe.wording.reason import Reason

_SMALL_SIDE = 1500  # the shorter side of a picture that was shrunk; a page scanned at 200 dpi has more
_DARK_LEVEL = 96
_LEAST_DARK = 0.05  # of a picture, to be searched as a negative; less finds a smaller window, and slows more pages


@dataclass(frozen=True, eq=False)
class Sheet:
    """`page` is dark on light, even if the file was not. `seals` are read as they are asked for."""

    page: Page
    seals: Iterator[Seal]

    @cached_property
    def absent(self) -> Reason:
        """What to say if there are no seals."""
        height, width = self.page.pixels.shape
        if min(height, width) <= _SMALL_SIDE and has_small_silhouette(self.page.pixels):
            return Reason("too-few-pixels", "picture", width=width, height=height, dpi=600)
        return Reason("compressed", "no-seal") if self.page.is_compressed else NO_SEAL


def read_sheet(page: Page) -> Sheet:
    """A page that shows seals only as a negative, as a viewer's dark mode or a microfilm gives it, is turned back."""
    frames, glimpses = locate_frames(page.pixels)
    if not frames and _has_dark_ground(page.pixels):
        positive = _inverted(page)
        if (found := locate_frames(positive.pixels))[0]:
            page, (frames, glimpses) = positive, found
    return Sheet(page, seals_in(page.pixels, frames, glimpses, is_compressed=page.is_compressed))


def _has_dark_ground(pixels: np.ndarray) -> bool:
    lightest = cv2.dilate(pixels[::8, ::8], np.ones((3, 3), np.uint8))  # print alone leaves paper in every window
    return bool(np.mean(lightest < _DARK_LEVEL) > _LEAST_DARK)


def _inverted(page: Page) -> Page:
    def colour(negative: Colour = page.colour) -> np.ndarray | None:
        return None if (rgb := negative()) is None else ~rgb

    return replace(page, pixels=~page.pixels, colour=colour)
