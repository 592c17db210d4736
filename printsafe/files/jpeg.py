"""JPEG data to grey pixels, refusing what libjpeg would fill in with grey."""

import re

import cv2
import numpy as np

from printsafe.files.decoding import quietly

# libjpeg only warns of these, and goes on. Its other warnings, such as stray bytes before a marker, lose nothing.
_LOST_DATA = re.compile(r"premature end|bad huffman|bad arithmetic|instead of RST", re.IGNORECASE)


def decode_jpeg(data: bytes, *, reduced: bool = False) -> np.ndarray | None:
    """The pixels as stored, or None if some are lost. `reduced` gives an eighth of the size, for a quick check."""
    flags = cv2.IMREAD_REDUCED_GRAYSCALE_8 if reduced else cv2.IMREAD_GRAYSCALE
    with quietly() as complaints:
        try:
            pixels = cv2.imdecode(np.frombuffer(data, np.uint8), flags | cv2.IMREAD_IGNORE_ORIENTATION)
        except cv2.error as error:
            if error.code == cv2.Error.StsNoMem:
                raise MemoryError from error
            return None
        return None if _LOST_DATA.search(complaints()) else pixels
