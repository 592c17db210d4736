"""Pictures of what a verdict rests on, as addresses that need no other file."""

from collections.abc import Sequence, Sized
from typing import NamedTuple

import cv2
import numpy as np

from printsafe.reader.grid import Region
from printsafe.report.html import data_uri
from printsafe.report.stages import thumbnail, to_grey
from printsafe.verifying.finding import Finding
from printsafe.verifying.seal.rosettes import is_rosette
from printsafe.verifying.seal.verdict import Judgement
from printsafe.wording import notes

_SEAL_SIDE = 600
_PAGE_SIDE = 1500  # A4 at 130 dpi, where small type can be read; more makes a pile's report heavy
_CROP_SIDE = 600
_MOST_PLACES = 8  # of the changes, and of the marks that are no caveat
_MOST_ADDITIONS = 40
_SMALL_MM = 30
_OUTLINED_SIDE = 700
_PHOTO_BLUR = 1.1  # σ in cells; less leaves the dots, and more loses the face
_RED, _BLUE, _AMBER = (220, 30, 30), (20, 100, 220), (240, 150, 0)
_MARKS = {  # in the order in which they are shown
    "print-added": notes.PRINT_ADDED,
    "ink-on-print": notes.INK_ON_PRINT,
    "unsure": notes.UNSURE,
    "ink": notes.HANDWRITING,
    "wear": notes.PAGE_WEAR,
}


class Picture(NamedTuple):
    caption: str
    address: str


def page_picture(finding: Finding) -> Picture | None:
    """The page, upright. If it was compared, it is straightened, and the places that differ are outlined."""
    check = finding.page_check
    if check and check.record and check.found is not None and check.result != "not-assessed":
        whole, factor = thumbnail(check.found, _PAGE_SIDE)
        for places, colour in (([mark.place for mark in check.marks], _AMBER), (check.changes, _RED)):
            _draw(whole, places, factor * check.record.dpi / 25.4, colour)
        return Picture(f"The page{_legend(check.changes, check.marks, 'marks')}", address(whole, ".jpg", quality=50))
    if finding.pixels is None:
        return None
    whole, factor = thumbnail(finding.pixels, _PAGE_SIDE)
    if finding.seal and (corners := finding.seal.corners) is not None:
        cv2.polylines(whole, [(corners * factor).astype(np.int32)], True, _BLUE, 2, cv2.LINE_AA)
        right, down = corners[1] - corners[0]
        whole = np.rot90(whole, round(float(np.arctan2(down, right)) / (np.pi / 2)))
    return Picture("The page", address(whole, ".jpg", quality=50))


def outlined_upload(finding: Finding) -> Picture | None:
    """The picture as it was given, with a line round what was checked: the page, or else the seal alone."""
    check, seal = finding.page_check, finding.seal
    is_compared = check and check.outline is not None and check.result != "not-assessed"
    outline = check.outline if check and is_compared else seal.corners if seal else None
    if finding.pixels is None or outline is None:
        return None
    whole, factor = thumbnail(finding.pixels, _OUTLINED_SIDE)
    points = np.clip(outline * factor, 2, np.array(whole.shape[1::-1]) - 3).astype(np.int32)
    inside = cv2.fillPoly(np.zeros(whole.shape[:2], np.uint8), [points], (1,))
    whole[inside == 0] = whole[inside == 0] * 0.7
    cv2.polylines(whole, [points], True, _BLUE, 4, cv2.LINE_AA)
    return Picture(notes.PAGE_OUTLINED if is_compared else notes.SEAL_OUTLINED, address(whole, ".jpg", quality=50))


def issued_photo(finding: Finding) -> Picture | None:
    """The picture of a matching seal with its dots smoothed away, unless it is a rosette."""
    if not (finding.issued and finding.identity[1] == 1 and finding.judgement.verdict == "match"):
        return None
    cells = finding.issued.share1.astype(np.float32)
    if is_rosette(cells):
        return None
    zoom = _SEAL_SIDE * 0.6 / max(cells.shape)
    smooth = cv2.GaussianBlur(
        cv2.resize(cells, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA), (0, 0), max(0.6, _PHOTO_BLUR * zoom)
    )
    low, high = np.percentile(smooth, (0.5, 99.5))
    grey = np.clip((smooth - low) * 255 / max(high - low, 64), 0, 255).astype(np.uint8)
    return Picture(notes.PHOTO, address(cv2.cvtColor(grey, cv2.COLOR_GRAY2RGB), ".jpg"))


def page_differences(finding: Finding) -> list[tuple[Picture, Picture]]:
    """Each place where the page differs, as issued and as found, the gravest first."""
    check, pairs = finding.page_check, []
    if not (check and check.record and check.found is not None):
        return []
    marks = [(place, kind) for wanted in _MARKS for place, kind in check.marks if kind == wanted]
    doubted = [(place, _MARKS[kind]) for place, kind in marks if kind not in ("ink", "wear")]
    # A fold is plain on the page itself.
    plain = [
        (place, _MARKS[kind])
        for place, kind in marks
        if kind == "ink" or (kind == "wear" and max(place[2:]) < _SMALL_MM)
    ]
    changes = [(place, notes.CHANGED) for place in check.changes]
    for place, caption in (*changes[:_MOST_PLACES], *doubted[:_MOST_ADDITIONS], *plain[:_MOST_PLACES]):
        around, is_changed = check.context(place), caption == notes.CHANGED
        both = []
        for crop in check.crops(place):
            zoom = min(3, max(_CROP_SIDE / max(crop.shape), min(0.6, 2 * _CROP_SIDE / max(crop.shape))))
            picture = cv2.resize(
                crop, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_CUBIC if zoom > 1 else cv2.INTER_AREA
            )
            picture = cv2.cvtColor(picture, cv2.COLOR_GRAY2RGB)
            inside = (place.x - around.x, place.y - around.y, place.width, place.height)
            _draw(picture, [inside], zoom * check.record.dpi / 25.4, _RED if is_changed else _AMBER)
            both.append(address(picture, ".jpg"))
        pairs.append((Picture("As issued", both[0]), Picture(caption, both[1])))
    return pairs


def seal_pictures(finding: Finding) -> list[Picture]:
    """The seal's picture as it was issued, and as it was found."""
    found = seal_as_found(finding)
    issued, header = finding.issued, finding.seal.header if finding.seal else None
    if not (found and issued and header and header.id == issued.id):
        return [found] if found else []
    own = issued.share1 if header.share == 1 else issued.share2
    return [Picture("The seal as issued", address(_outlined(own, None, 1), ".png")), found]


def seal_as_found(finding: Finding) -> Picture | None:
    """The scan of the seal's picture, straightened. It shows nothing of what was issued but the outlines."""
    seal, judgement = finding.seal, finding.judgement
    if not (seal and seal.reading) or finding.pixels is None:
        return None
    grid = seal.share(seal.reading.grid)
    rgb = finding.colour() if any(one.kind == "ink" for one in judgement.worn) else None
    planes = [finding.pixels] if rgb is None else [rgb[..., channel] for channel in range(3)]
    per_cell = int(np.clip(_SEAL_SIDE // max(grid.shape[:2]), 1, 3))
    levels = np.dstack([Region(plane, grid).sample(grid, per_cell) for plane in planes]).squeeze()
    straight = to_grey(levels / np.percentile(seal.reading.white, 90))
    notes = _legend(judgement.changed, judgement.worn, "wear")
    return Picture(f"The seal as found{notes}", address(_outlined(straight, judgement, per_cell), ".jpg"))


def score_pictures(finding: Finding) -> list[Picture]:
    judgement = finding.judgement
    if judgement.wrong is None:
        return []
    differences = np.where(judgement.wrong, np.uint8(0), np.uint8(255))[..., None].repeat(3, 2)
    if judgement.aside is not None:
        differences[judgement.aside] = _AMBER
    both = {"The revealed mark": judgement.shown, "Cells that differ; amber ones were taken for wear": differences}
    return [
        Picture(caption, address(_outlined(cells, None, 1), ".png"))
        for caption, cells in both.items()
        if cells is not None
    ]


def address(picture: np.ndarray, suffix: str, *, quality: int = 70) -> str:
    """An RGB picture as a data address."""
    options = [cv2.IMWRITE_JPEG_QUALITY, quality] if suffix == ".jpg" else [cv2.IMWRITE_PNG_COMPRESSION, 6]
    return data_uri(cv2.imencode(suffix, picture[..., ::-1], options)[1].tobytes())


def _legend(red: Sized, amber: Sized, what: str) -> str:
    return ", changes outlined in red" * bool(len(red)) + f", {what} outlined in amber" * bool(len(amber))


def _outlined(levels: np.ndarray, judgement: Judgement | None, per_cell: int) -> np.ndarray:
    times = max(1, _SEAL_SIDE // max(levels.shape[:2]))
    picture = levels.repeat(times, 0).repeat(times, 1)
    factor = min(1, _SEAL_SIDE / max(picture.shape[:2]))
    picture = cv2.resize(picture, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA)
    picture = picture if picture.ndim == 3 else cv2.cvtColor(picture, cv2.COLOR_GRAY2RGB)
    if judgement:
        _draw(picture, [one.box for one in judgement.worn], per_cell * times * factor, _AMBER)
        _draw(picture, judgement.changed, per_cell * times * factor, _RED)
    return picture


def _draw(picture: np.ndarray, boxes: Sequence[Sequence[float]], scale: float, colour: tuple[int, int, int]) -> None:
    for box in boxes:
        x, y, width, height = (round(part * scale) for part in box)
        far = min(x + width + 3, picture.shape[1] - 2), min(y + height + 3, len(picture) - 2)
        cv2.rectangle(picture, (max(x - 4, 1), max(y - 4, 1)), far, colour, 3)
