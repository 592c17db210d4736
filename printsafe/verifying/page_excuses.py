"""Innocent causes of a difference in the text: creases, holes, light, paper that is not flat, and coloured ink."""

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.records.page_record import GREY_STEP
from printsafe.verifying.page_alignment import shrunk
from printsafe.verifying.page_differences import MM, Differences, within
from printsafe.verifying.page_likeness import FAINT, refit, windows
from printsafe.verifying.page_overlay import BLOCK, around, square

_TURNS = np.exp(1j * np.radians(np.arange(0, 180, 3)))
_ASIDE = np.arange(-18, 19)[:, None]
_HALF_CREASE = 4  # pixels; more would let a crease excuse a whole character
_CREASE_DARKNESS = 7  # of 255, over the paper beside it; less would see creases in the grain of a tint
_CRUMPLED = (0.07, 0.12)  # of the light; more would accuse letters that a crease has bent
_STRAIGHT, _MOST_ROUNDING = 4 * MM + 1, 30  # pixels, and mass; more of the second would excuse another barcode
_FLAT = 0.62  # type and its ground take two greys for more than this share; more would take small type for a photo
_HOLE_RADII = (2 * MM, 4.5 * MM)
_ON_THE_RIM = 0.85  # of the added ink; less would take a line of added letters for an arc
_FURTHEST_SLIP = 20  # pixels; more excuses worse folds, and print that was taken from the next line
_LEFT_BY_A_SLIP = (0.2, 0.65)  # of the mass; more would excuse a changed letter that fits a little better elsewhere
_TINGE = 0.16  # the difference in hue between two inks; less would take the fringes of a cheap lens for a blue pen


def on_a_line(differences: Differences, point: np.ndarray, *, faint: bool) -> bool:
    """Whether the difference at a point keeps to a straight line of lost ink, shade or light that runs on beyond it.

    That is a crease, a streak, a staple or a blocked nozzle. If `faint`, a mere shade of a line is enough.
    """
    likeness, side = differences.likeness, 30 * MM
    expected, found = (
        windows(picture, point[None], side)[0] for picture in (likeness.expected, differences.overlay.found)
    )
    near = within(differences.points, Box(point[0] - 2 * MM, point[1] - 2 * MM, 4 * MM, 4 * MM))
    aside = ((differences.points[near] - point) @ [1, 1j] / _TURNS[:, None]).imag
    held = [(np.abs(aside - middle) <= _HALF_CREASE) @ differences.mass[near] for middle in (-3, 0, 3)]
    mass = differences.mass[near].sum()  # two creases that cross hold half each, but are never heavy
    turns = _TURNS[np.max(held, axis=0) >= np.interp(mass, (30, 90), (0.55, 0.75)) * mass]
    if not len(turns):
        return False

    def lines(picture: np.ndarray, reach: int) -> np.ndarray:
        """Samples on both sides of the point, for each turn and each step aside."""
        along = np.linspace(2.2 * MM, reach, min(48, reach // 2)) * [[-1], [1]]
        places = ((along.ravel() + 1j * _ASIDE) * turns[:, None, None] + side / 2 * (1 + 1j)).astype(np.complex64)
        seen = cv2.remap(picture, places.view(np.float32).reshape(-1, along.size, 2), None, cv2.INTER_NEAREST)
        return seen.reshape(places.shape)

    def stands_out(profile: np.ndarray, least: float) -> bool:
        middle, beside = profile[:, 8:-8], np.maximum(profile[:, :-16], profile[:, 16:])
        return bool((middle - 1.5 * beside > least).any())

    cores = cv2.threshold(expected, 0.45 * likeness.ink, 0, cv2.THRESH_TOZERO)[1]
    gone = cv2.threshold(cv2.subtract(cores, found), 0.25 * likeness.ink, 0, cv2.THRESH_TOZERO)[1]
    want, lack = (lines(picture, 14 * MM).sum(axis=2, dtype=np.float32) for picture in (cores, gone))
    if stands_out(lack / (want + 4 * likeness.ink), 0.3):
        return True
    paper = cv2.morphologyEx(windows(differences.overlay.grey, point[None], side)[0], cv2.MORPH_CLOSE, square(9))
    glint = lines(cv2.morphologyEx(paper, cv2.MORPH_TOPHAT, square(9)), 8 * MM)
    if stands_out(np.percentile(glint, 33, axis=2), 2 * _CREASE_DARKNESS):
        return True
    shade = np.where(cv2.dilate(expected, square(3)) > 25, 255, np.minimum(found, 254))
    for reach, darkness in ((5 * MM, 4 * _CREASE_DARKNESS), (12 * MM, _CREASE_DARKNESS * (1 if faint else 2))):
        ordered = np.sort(lines(shade, reach), axis=2, kind="stable")
        bare = (ordered < 255).sum(axis=2, keepdims=True)
        level = np.take_along_axis(ordered, bare // 3, axis=2) * (bare > ordered.shape[2] // 3)
        if stands_out(level[..., 0].astype(np.float32), darkness):
            return True
    return False


def on_straight_edges(differences: Differences, point: np.ndarray) -> bool:
    """Whether a light difference keeps to long issued edges, as of a barcode, which each printer rounds to its dots."""
    side, reach = 12 * MM, 3 * MM // 2
    issued = windows(differences.overlay.issued, point[None], side)[0]
    edges = np.zeros_like(issued)
    for across, along in ((np.ones((1, 3)), np.ones((_STRAIGHT, 1))), (np.ones((3, 1)), np.ones((1, _STRAIGHT)))):
        steep = (cv2.morphologyEx(issued, cv2.MORPH_GRADIENT, across) > 100).view(np.uint8)
        edges |= cv2.morphologyEx(steep, cv2.MORPH_OPEN, along)
    near = within(differences.points, Box(point[0] - reach, point[1] - reach, 2 * reach, 2 * reach))
    (x, y), mass = (differences.points[near] - point + side // 2).T, differences.mass[near]
    return bool(0.85 * mass.sum() < mass @ edges[y, x] < _MOST_ROUNDING)


def holes(differences: Differences) -> np.ndarray:
    """The square millimetres of each punched hole: the arc of its shadow, with nothing inside."""
    groups, found = differences.additions, differences.overlay.found
    mask = np.zeros([side // MM for side in found.shape], np.uint8)
    masses = differences.mass[differences.added]
    for label in np.flatnonzero((groups.extent > 2 * MM) & (groups.extent < 16 * MM))[:200]:
        middle, radius, share = _circle(groups.members(label), masses[groups.label == label])
        if _HOLE_RADII[0] < radius < _HOLE_RADII[1] and share > _ON_THE_RIM:
            inside = windows(found, middle[None], int(1.1 * radius))
            if np.percentile(inside, 97) < 0.25 * differences.likeness.ink:
                cv2.circle(mask, (middle // MM).tolist(), round(radius / MM) + 2, (1,), -1)
    return mask > 0


def _circle(points: np.ndarray, masses: np.ndarray) -> tuple[np.ndarray, float, float]:
    """The middle and radius of the circle that most of the mass lies on, and the share that does."""
    near, weights = points - points.mean(axis=0), np.sqrt(masses)
    design = 2 * np.column_stack([near, np.ones(len(near))])
    for scale in (6, 3, 2, 2):  # a rim that cuts a line of text is joined to whatever else differs along it
        offset = np.linalg.lstsq(design * weights[:, None], (near**2).sum(axis=1) * weights)[0][:2]
        radii = np.hypot(*(near - offset).T)
        radius = float(np.average(radii, weights=weights**2 + 1e-12))
        weights = np.sqrt(masses) / (1 + ((radii - radius) / scale) ** 2)
    share = masses[np.abs(radii - radius) < 3].sum() / (masses.sum() + 1e-12)
    return np.rint(points.mean(axis=0) + offset).astype(int), radius, float(share)


def oddly_lit(differences: Differences, point: np.ndarray) -> bool:
    """Whether the paper is brighter here than on both sides, as in glare, or darker, as under a finger."""
    light = windows(differences.overlay.light, point[None] // BLOCK, 21)[0]
    here, sides = float(light[9:12, 9:12].mean()), np.maximum(light, light[::-1, ::-1])
    rim = np.concatenate([sides[0], sides[:, 0]])
    return here > 1.05 * np.median(rim) or here < max(0.8 * np.percentile(light, 80), 0.6 * differences.coverage.paper)


def is_crumpled(differences: Differences, point: np.ndarray, *, alone: bool) -> bool:
    """Whether the light on the paper round a point changes as sharply as only creases and hard shadows make it.

    It takes more to excuse a difference that stands `alone`.
    """
    overlay = differences.overlay
    light, plain = (windows(field, point[None] // BLOCK, 7)[0] for field in (overlay.light, overlay.plain))
    y, x = np.nonzero(plain)
    if len(x) < 15:
        return False
    design = np.column_stack([np.ones(len(x)), x, y, x * x, x * y, y * y])
    levels = light[plain] / (light[plain].mean() + 1)
    return bool(np.ptp(levels - design @ np.linalg.lstsq(design, levels)[0]) > _CRUMPLED[alone])


def is_hollowed(differences: Differences, point: np.ndarray) -> bool:
    """Whether solid ink round a point has lost its middle, as a scanning app's filter or a tired printer makes it."""
    want, have = (
        shrunk(windows(picture, point[None], 7 * BLOCK)[0], BLOCK // 2).astype(np.float32)
        for picture in (differences.likeness.expected, differences.overlay.found)
    )
    solid = want > 0.85 * differences.likeness.ink
    return bool(solid.mean() > 0.35 and (have[solid] < 0.7 * want[solid]).mean() > 0.1)


def on_a_tint(picture: np.ndarray, grey: np.ndarray, point: np.ndarray) -> bool:
    """Whether the issued `picture` has a grey or dark ground at the point, and the scan has kept some of it."""
    issued, found = (windows(each, point[None], 4 * MM)[0] for each in (picture, grey))
    level = np.bincount(issued.ravel()).argmax()
    ground = cv2.erode((issued == level).view(np.uint8), square(5)) > 0
    return bool(level < 255 and np.count_nonzero(found[ground] < 192) > 0.1 * np.count_nonzero(ground))


def in_the_same_picture(picture: np.ndarray, grey: np.ndarray, point: np.ndarray) -> bool:
    """Whether the point lies in a photo of the issued `picture` that the scan shows too, in whatever tones."""
    issued, found = (windows(each, point[None], 12 * MM)[0] for each in (picture, grey))
    middle = issued[3 * MM : -3 * MM, 3 * MM : -3 * MM]
    if np.sort(np.bincount(middle.ravel() // GREY_STEP, minlength=2))[-2:].sum() > _FLAT * middle.size:
        return False
    issued, found = (cv2.GaussianBlur(each, (0, 0), 1.5) for each in (issued, found))
    return bool(cv2.matchTemplate(found, issued, cv2.TM_CCOEFF_NORMED)[0, 0] > 0.75)


def has_slipped(differences: Differences, point: np.ndarray, mass: float, *, slight: bool) -> bool:
    """Whether the issued print is whole, a little way off, as where the paper does not lie flat.

    It takes less to excuse a `slight` addition, which a stroke that has moved by a pixel can give.
    """
    likeness = differences.likeness
    left = refit(likeness.expected, differences.overlay.found, point[None], likeness.ink, _FURTHEST_SLIP)
    return float(np.maximum(np.abs(left) - FAINT, 0).sum()) < _LEFT_BY_A_SLIP[slight] * mass


def in_another_ink(differences: Differences, box: Box, rgb: np.ndarray | None) -> bool:
    """Whether what was added in the box has another colour than any of the issued print near it."""
    if rgb is None:
        return False
    overlay, likeness = differences.overlay, differences.likeness

    def hues(box: Box, chosen: np.ndarray) -> np.ndarray:
        ys, xs = (each[:: 1 + len(each) // 2000] for each in np.nonzero(chosen))
        if not len(xs):
            return np.empty((0, 3))
        places = (np.column_stack([xs + box.x, ys + box.y])[None] + 0.5) / BLOCK - 0.5
        x, y = cv2.remap(
            overlay.nodes, places.astype(np.float32), None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE
        )[0].T
        return rgb[np.rint(y).astype(int).clip(0, len(rgb) - 1), np.rint(x).astype(int).clip(0, rgb.shape[1] - 1)]

    wide = around(box, 8 * MM, overlay.found.shape)
    paper, new = hues(wide, overlay.found[wide.slices] < 15), hues(box, likeness.excess[box.slices] > 2 * FAINT)
    old = hues(wide, np.minimum(likeness.expected[wide.slices], overlay.found[wide.slices]) > 0.5 * likeness.ink)
    if not (len(paper) and len(new)):
        return False

    def tinge(ink: np.ndarray) -> np.ndarray:
        share = np.median(ink, axis=0) / (np.median(paper, axis=0) + 1) if len(ink) else np.zeros(3)
        return share - share.mean()

    return min(np.ptp(tinge(new)), np.ptp(tinge(new) - tinge(old))) > _TINGE
