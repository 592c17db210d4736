"""A printed document's way to the checker: forged or worn, then through a feeder or photographed whole."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import cv2
import numpy as np
from compact import devices
from page_documents import INK_DPI, RENDERERS, SIZES, TEMPLATES, Document, document, inked
from page_documents import with_letterhead as letterhead
from page_documents import with_show_through as show_through
from page_edits import RETYPED, Edit, change_character, characters, move_point

from printsafe.channel import captures, damage, folds, pens
from printsafe.channel.drawing import shaded, soft
from printsafe.channel.ink import Sheet
from printsafe.channel.profile import vary
from printsafe.channel.sensor import scan_sheet
from printsafe.channel.view import View, plan_view
from printsafe.frame.layout import Box
from printsafe.reader.seals import Seal, read_seals
from printsafe.records.page_record import PageRecord

CAPTURES = ("feeder", "whole-page photo")


@dataclass(frozen=True, eq=False)
class Trip:
    """`file` is the scan as saved, and `seal` is None if the reader could not read it."""

    kind: str
    capture: str
    seed: int
    record: PageRecord
    file: np.ndarray
    seal: Seal | None
    wear: tuple[str, ...]
    edits: tuple[Edit, ...]


def handwriting(scan: np.ndarray, dpi: float, seed: int, *, box: Box) -> np.ndarray:
    """A date in black, in separate figures, each with its own size, slant and height."""
    random, unit = np.random.default_rng(seed), dpi / 25.4
    mask, x, height = np.zeros(scan.shape[:2], np.uint8), box.x + 0.0, random.uniform(2.5, 4.5) * unit
    for figure in f"{random.integers(1, 29)}/{random.integers(1, 13)}/2031":
        drawn = cv2.putText(np.zeros((120, 120), np.uint8), figure, (25, 95), cv2.FONT_HERSHEY_SIMPLEX, 3, (255,), 2)
        move = cv2.getRotationMatrix2D((60, 60), random.normal(-5, 6), height / 66 * random.uniform(0.85, 1.15))
        move[:, 2] = np.add(move[:, 2], (x - 60, box.y + box.height / 2 - 60 + random.normal(0, 0.25 * unit)))
        cv2.bitwise_or(mask, cv2.warpAffine(drawn, move, mask.shape[::-1]), mask)
        x += height * random.uniform(0.8, 1.1)
    return shaded(scan, 1 - 0.8 * soft(mask, dpi))


Wear = Callable[..., np.ndarray]
# In the order that they happen, as the damage is drawn on grey scans and ink may add colour.
_ALL_OVER: dict[str, Wear] = {
    "folds": partial(folds.fold, count=2), "cracks": partial(folds.cracks, width_mm=0.25),
    "lifted fold": partial(folds.lifted_fold, angle=12), "streaks": captures.streaks, "shadow": captures.hard_shadow,
}  # fmt: skip
_IN_ONE_PLACE: dict[str, Wear] = {
    "crumple": partial(folds.crumple, angle=5), "rubbing": damage.rubbing, "stain": damage.stain, "hole": damage.hole,
    "staples": damage.staples, "handwriting": handwriting, "pen": pens.pen_strokes, "signature": pens.signature,
    "stamp": pens.stamp,
}  # fmt: skip
_INKS = ("handwriting", "pen", "signature", "stamp")
_OTHER_WEAR = (*_ALL_OVER, *list(_IN_ONE_PLACE)[:5], "dust", "show-through", "letterhead", "black and white")


def trips(study: str, kind: str, seed: int, count: int, read_every: int = 1) -> Iterator[Trip]:
    """Trips of one print of one document. The `study` is `genuine`, `changed`, `sizes` or `point`.

    Reading a seal takes longer than all the rest. Between the trips whose seal is read, it is given as a flat
    rectangle where the simulator put it, which is a rougher start than the reader's.
    """
    issued, random = document(kind, seed), np.random.default_rng(seed)
    printer = vary(devices("feeder", seed), printer={"spread_um": random.uniform(-10, 80)}).printer
    ink = inked(issued.pdf, RENDERERS[seed % 3], printer, seed)
    text = [] if study == "genuine" else characters(issued)
    if study == "changed":  # the size nearest to ten points in which this page has figures to exchange
        figures = Counter(size for _, size in {(one.text, one.points) for one in text if one.text.isdigit()})
        points = min(figures, key=lambda size: (figures[size] < 2, size < 9.5, abs(size - 10)))
        text = [one for one in text if abs(one.points - points) < 0.1]
    read: Seal | None = None
    for number in range(count):
        sheet, wear, edits = ink.copy(), [], []
        if study == "changed":
            edits = [change_character(sheet, text, random, hard=number % 4 < 2)]
        elif study == "sizes":
            edits = [change_character(sheet, [c for c in text if c.points == size], random, True) for size in SIZES]
        elif study == "point":
            edits = [move_point(sheet, text, random)]
        elif number % 4 >= 2:
            wear = [str(random.choice(_INKS)), *random.choice(_OTHER_WEAR, 2, replace=False).tolist()]
        like = read if number % read_every else None
        trip = _trip(issued, kind, sheet, CAPTURES[number % 2], 1000 * seed + number, wear, edits, like)
        read = trip.seal or read
        yield trip


def retyped_trips(kind: str, seed: int, count: int, read_every: int = 1) -> Iterator[Trip]:
    """Trips of a template that was drawn again with one field retyped, which `wear` names."""
    read: Seal | None = None
    for number, (field, true, false) in enumerate(RETYPED[:count]):
        issued, forged = (document(kind, seed, **{field: value}) for value in (true, false))
        own = 1000 * seed + number
        ink = inked(forged.pdf, RENDERERS[number % 3], devices("feeder", own).printer, own)
        like = read if number % read_every else None
        trip = _trip(issued, kind, ink, CAPTURES[(seed + number) % 2], own, [f"{true} to {false}"], [], like)
        read = trip.seal or read
        yield trip


def _trip(
    issued: Document,
    kind: str,
    ink: np.ndarray,
    capture: str,
    seed: int,
    wear: list[str],
    edits: list[Edit],
    like: Seal | None,
) -> Trip:
    random, profile = np.random.default_rng(seed), devices(capture, seed)
    card, seal = issued.place[1:]
    if kind in TEMPLATES:
        wear = [name for name in wear if name != "letterhead"]
    ink = show_through(ink, random.uniform(0.08, 0.25)) if "show-through" in wear else ink
    ink = letterhead(ink) if "letterhead" in wear else ink
    corner, is_card = complex(*card[:2]), card.width < 150
    edits = [
        edit._replace(place=edit.place._replace(x=edit.place.x - card[0], y=edit.place.y - card[1])) for edit in edits
    ]
    if is_card and random.random() < 0.5:  # cut out, and not quite on the line
        cut = Box(*np.rint((card + random.uniform(-0.5, 0.5, 4)) * INK_DPI / 25.4).astype(int))
        ink, corner = np.ascontiguousarray(ink[cut.slices]), corner - complex(*cut[:2]) * 25.4 / INK_DPI
    fit = random.uniform(0.92, 0.97) if random.random() < 0.25 else 1  # "fit to page"
    geometry = {"rotation_deg": 90.0 * random.integers(4), "scale_x": 1.005 * fit, "scale_y": 0.995 * fit}
    profile = vary(profile, geometry=geometry)
    view = plan_view(np.zeros([round(side / 10) for side in ink.shape], np.uint8), INK_DPI / 10, profile, seed)

    def seen(view: View, start: complex, size: complex, spare_mm: float) -> Box:
        points = view.to_scan(start + np.array([0, size.real, size, 1j * size.imag]))
        places, spare = np.array([points.real, points.imag]), spare_mm * view.dpi / 25.4
        low = np.clip(places.min(axis=1) - spare, 0, None).astype(int)
        return Box(
            *low.tolist(), *(np.minimum(places.max(axis=1) + spare, view.shape[::-1]) - low).astype(int).tolist()
        )

    size = complex(*card[2:])
    if is_card:  # to save time, only the card and what is round it
        whole, near = view, seen(view, corner, size, 15)
        view = View((near.height, near.width), whole.dpi, lambda at: whole.to_page(at + complex(near.x, near.y)))
    scan = scan_sheet(Sheet(ink, INK_DPI), view, vary(profile, scanner={"jpeg_quality": 0}), seed)
    if "dust" in wear:
        scan = damage.dust(scan, view.dpi, seed, per_cm2=0.5)
    for name, draw in _ALL_OVER.items():
        scan = draw(scan, view.dpi, seed, box=seen(view, corner, size, 0)) if name in wear else scan
    for name in (name for name in _IN_ONE_PLACE if name in wear):
        start = corner + complex(*random.uniform(0.05, 0.95, 2) * np.subtract(card[2:], 25))
        part, aim = (seen(view, start, 25 + 25j, spare) for spare in (35, 0))
        aim = aim._replace(x=aim.x - part.x, y=aim.y - part.y)
        drawn = _IN_ONE_PLACE[name](np.ascontiguousarray(scan[part.slices]), view.dpi, seed, box=aim)
        scan = np.dstack([scan] * 3) if drawn.ndim > scan.ndim else scan
        scan[part.slices] = drawn
    if "black and white" in wear:
        bilevel = captures.app_filter if profile.camera else captures.despeckled
        file = cv2.imencode(".png", bilevel(scan, view.dpi, seed))[1]
    else:
        blue_first = scan if scan.ndim == 2 else scan[..., ::-1]
        file = cv2.imencode(".jpg", blue_first, [cv2.IMWRITE_JPEG_QUALITY, profile.scanner.jpeg_quality])[1]
    start = corner + complex(seal[0] - card[0], seal[1] - card[1])
    if like:
        found: Seal | None = _placed(like, view, start, complex(*seal[2:]))
    else:
        found = _read(np.asarray(cv2.imdecode(file, cv2.IMREAD_GRAYSCALE)), seen(view, start, complex(*seal[2:]), 4))
    return Trip(kind, capture, seed, issued.record, file, found, tuple(wear), tuple(edits))


def _read(pixels: np.ndarray, place: Box) -> Seal | None:
    for seal in read_seals(np.ascontiguousarray(pixels[place.slices])):
        if seal.reading and seal.corners is not None:
            grid = seal.reading.grid + np.array(place[:2], np.float32)
            return replace(seal, reading=replace(seal.reading, grid=grid), corners=seal.corners + place[:2])
    return None


def _placed(like: Seal, view: View, start: complex, size: complex) -> Seal:
    assert like.reading
    ys, xs = ((np.arange(side) + 0.5) / side for side in like.reading.grid.shape[:2])
    coarse = view.to_scan(start + xs[::16] * size.real + 1j * size.imag * ys[::16, None]) + (0.5 + 0.5j)
    cells = np.dstack(np.meshgrid(xs, ys)).astype(np.float32)
    known = cells[::16, ::16].reshape(-1, 2), np.column_stack([coarse.real.ravel(), coarse.imag.ravel()])
    grid = cv2.perspectiveTransform(cells, cv2.findHomography(*known)[0])
    return replace(like, reading=replace(like.reading, grid=grid), corners=grid[[0, 0, -1, -1], [0, -1, -1, 0]])
