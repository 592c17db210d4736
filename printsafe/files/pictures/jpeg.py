"""JPEG data to pixels, refusing what libjpeg would fill in with grey.

A feeder writes the header before it knows how long the sheet is. The height there is then 0, 65,535 or the longest
sheet that it takes, and the true one follows the data or is not given at all.
"""

import re
from typing import Literal

import cv2
import numpy as np

from printsafe.files.memory import InputFile
from printsafe.files.pictures.decoding import damaged, photo_shrink, quietly
from printsafe.files.pictures.jpeg_layout import RESTART, Layout, read_layout
from printsafe.limits import MAX_PIXELS

# libjpeg only warns of these, and goes on. Its other warnings, such as stray bytes before a marker, lose nothing.
_LOST_DATA = re.compile(r"premature end|bad huffman|bad arithmetic|instead of RST", re.IGNORECASE)
_SHRUNK = {
    1: 0,
    2: cv2.IMREAD_REDUCED_GRAYSCALE_2,
    4: cv2.IMREAD_REDUCED_GRAYSCALE_4,
    8: cv2.IMREAD_REDUCED_GRAYSCALE_8,
}
_TALLEST = 65_500  # that libjpeg takes
_FILL_GREY = 128
_FILLER = b"\xa5\x3c\x96\x5a" * 4
_END = b"\xff\xd9"

Form = Literal["grey", "colour", "eighth"]


def decode_jpeg(path: InputFile, data: bytes, form: Form, *, rows: int = 0) -> tuple[bytes, np.ndarray]:
    """The data with a true header, and its pixels as stored. Raises InputError if any are lost.

    `rows` is a height that is known from elsewhere. An `eighth` of the size is enough to check the data.
    A picture that is over the limit on a page comes out smaller.
    """
    layout = read_layout(data)
    if layout is None:
        raise damaged(path, "JPEG")
    # A progressive file that stops between two scans decodes without a word, so only its end mark vouches for it.
    if not layout.ended and layout.sequential:
        data += _END
    claims = layout.line_count, layout.height, rows
    height = next((claim for claim in claims if 0 < claim <= _TALLEST), 0)
    if height and (decoded := _decode_whole(path, data, layout, height, form)):
        return decoded
    if (height := _coded_rows(data, layout, height)) and (decoded := _decode_whole(path, data, layout, height, form)):
        return decoded
    raise damaged(path, "JPEG")


def _decode_whole(
    path: InputFile, data: bytes, layout: Layout, height: int, form: Form
) -> tuple[bytes, np.ndarray] | None:
    data, shrink = _with_height(data, layout, height), photo_shrink(path, layout.width, height)
    pixels, warning = _decode(data, form, shrink)
    # libjpeg prints its first warning only, so a harmless one may stand in front of a loss.
    if pixels is None or _LOST_DATA.search(warning) or (warning and _runs_out(data, layout, height, shrink)):
        return None
    return data, pixels


def _runs_out(data: bytes, layout: Layout, height: int, shrink: int) -> bool:
    """Whether a restart marker is missing, or bytes put after each run of coded data get into the picture."""
    pieces, position = [], 0
    for scan in layout.scans:
        coded, due = data[scan.start : scan.end], layout.restarts_due(scan, height)
        if [marker[0] % 8 for marker in RESTART.findall(coded)[:due]] != [number % 8 for number in range(due)]:
            return True
        pieces += [data[position : scan.start], RESTART.sub(lambda marker: _FILLER + marker[0], coded), _FILLER]
        position = scan.end
    form: Form = "eighth" if layout.sequential else "grey"  # an eighth shows nothing of the later scans
    plain, filled = (_decode(one, form, shrink)[0] for one in (data, b"".join([*pieces, data[position:]])))
    return plain is None or filled is None or not np.array_equal(plain, filled)


def _coded_rows(data: bytes, layout: Layout, claimed: int) -> int:
    """The height that was coded, if the data was closed after a whole row of units; 0 if it stops anywhere else."""
    if not (layout.ended and layout.sequential and len(layout.scans) == 1 and layout.width) or layout.line_count:
        return 0
    blocks, _ = _decode(_with_height(data, layout, claimed or min(_TALLEST, MAX_PIXELS // layout.width)), "eighth")
    if blocks is None:
        return 0
    across, down = layout.unit
    # libjpeg makes up one unit where the data ends, and leaves the rest grey.
    coded = np.flatnonzero((blocks[:, across // 8 :] != _FILL_GREY).any(axis=1))
    height = (int(coded[-1]) * 8 // down + 1) * down if coded.size else 0
    if not height or height >= (claimed or _TALLEST):
        return 0
    # Bytes left over are the start of another row, which was cut off.
    return 0 if "marker 0xd9" in _decode(_with_height(data, layout, height), "eighth")[1] else height


def _with_height(data: bytes, layout: Layout, height: int) -> bytes:
    at = layout.height_at
    return data if height == layout.height else data[:at] + height.to_bytes(2) + data[at + 2 :]


def _decode(data: bytes, form: Form, shrink: int = 1) -> tuple[np.ndarray | None, str]:
    flags = (cv2.IMREAD_COLOR_RGB if form == "colour" else 0) | _SHRUNK[8 if form == "eighth" else shrink]
    with quietly() as complaints:
        try:
            pixels = cv2.imdecode(np.frombuffer(data, np.uint8), flags | cv2.IMREAD_IGNORE_ORIENTATION)
        except cv2.error as error:
            if error.code == cv2.Error.StsNoMem:
                raise MemoryError from error
            pixels = None
        return pixels, complaints()
