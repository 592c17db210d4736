"""Innocent causes of a difference in the text: holes, light, tints, paper that is not flat, and coloured ink."""

from functools import cached_property

import cv2
import numpy as np

from printsafe.frame.layout import Box
from printsafe.records.page_record import GREY_STEP
from printsafe.verifying.page.alignment import shrunk
from printsafe.verifying.page.differences import MM, Differences
from printsafe.verifying.page.likeness import FAINT, refit, windows
from printsafe.verifying.page.overlay import BLOCK, around, square

_CRUMPLED = (0.07, 0.12)  # of the light; more would accuse letters that a crease has bent
_FLAT = 0.62  # type and its ground take two greys for more than this share; more would take small type for a photo
_HOLE_RADII = (2 * MM, 4.5 * MM)
_ON_THE_RIM = 0.85  # of the added ink; less would take a line of added letters for an arc
_FURTHEST_SLIP = 20  # pixels; more excuses worse folds, and print that was taken from the next line
_LEFT_BY_A_SLIP = (0.2, 0.65)  # of the mass; more would excuse a changed letter that fits a little better elsewhere
_TINGE = 0.16  # the difference in hue between two inks; less would take the fringes of a cheap lens for a blue pen


class Holes:
    """Says whether a point is `in` a punched hole. They are sought once, and only if it is asked."""

    def __init__(self, differences: Differences) -> None:
        self._differences = differences

    def __contains__(self, point: np.ndarray) -> bool:
        return bool(self._mask[point[1] // MM, point[0] // MM])

    @cached_property
    def _mask(self) -> np.ndarray:
        return _holes(self._differences)


def _holes(differences: Differences) -> np.ndarray:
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


def dark_ground(differences: Differences, point: np.ndarray) -> np.ndarray | None:
    """If the point lies amid solid ink, the share of that ink which each part of it has kept."""
    want, have = (
        shrunk(windows(picture, point[None], 7 * BLOCK)[0], BLOCK // 2).astype(np.float32)
        for picture in (differences.likeness.expected, differences.overlay.found)
    )
    solid = want > 0.85 * differences.likeness.ink
    return have[solid] / want[solid] if solid.mean() > 0.35 else None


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
