"""Find every frame on a page, from coarse to fine."""

from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from printsafe.errors import UnreadableError
from printsafe.frame.header import Header
from printsafe.frame.layout import BAND, FINDER, Box
from printsafe.reader.band import follow_band, read_header, sides_from
from printsafe.reader.finders import find_rings, fit_finder
from printsafe.reader.module_fit import Fit
from printsafe.reader.pyramid import build_pyramid, enlarge, scale, unit_length

_TRACKING_PIXELS = 4.0  # a module has from this to twice this in the level that the band is followed in
_LEAST_TRACKING_PIXELS = 2.4  # fewer no longer show the header's bits
_SEARCHED_PIXELS = 2.8  # at this many pixels a module, a level shows every seal of that size
_LEFT_TO_FINER_PIXELS = 1.8  # the next level shows smaller modules better, so this one can pass over rules and text
_LEAST_MODULE_MM = 0.254
_BENT_MODULES = 10  # how far a bent page may put a corner outside the outline that the rest gives
_FINE_PIXELS = 1.9  # with fewer a module, some of a page's seals show only when it is enlarged
_MOST_ENLARGED = 3840 * 2160  # pixels; a larger picture is no screenshot, and its lens blurs what is that small
_WHOLE_BAND = 0.9
_LEAST_WINDOWS = 5  # of band beside a finder, to say that a frame is there


@dataclass(frozen=True)
class Frame:
    """A frame whose header was read. `fits` are in full-size pixels; `coverage` is the share of its band found."""

    header: Header
    fits: list[Fit]
    coverage: float
    homography: np.ndarray  # from modules to pixels

    @cached_property
    def corners(self) -> np.ndarray:
        """Clockwise from the seal's own top left."""
        rows, columns = self.header.layout.shape
        return self.outline(Box(0, 0, columns, rows))

    @cached_property
    def module_pixels(self) -> float:
        return float(np.median([unit_length(fit.pose) for fit in self.fits]))

    @property
    def pixels_per_mm(self) -> float:
        return self.module_pixels / (self.header.layout.module_cells * self.header.cell_mm)

    def outline(self, box: Box) -> np.ndarray:
        """Roughly where the corners of a box of cells lie in the scan."""
        x, y, width, height = np.array(box) / self.header.layout.module_cells
        corners = np.array([[[x, y], [x + width, y], [x + width, y + height], [x, y + height]]])
        return cv2.perspectiveTransform(corners, self.homography)[0]

    def seen_cells(self) -> np.ndarray:
        """True for the seal's cells in and beside the parts of the band that were found."""
        layout = self.header.layout
        seen = np.zeros(layout.modules, bool)
        inward = min(layout.share_box[:2]) // layout.module_cells - BAND + 3
        for x, y, width, height in (fit.box for fit in self.fits):
            seen[max(0, y - inward) : y + height + inward, max(0, x - inward) : x + width + inward] = True
        return seen.repeat(layout.module_cells, 0).repeat(layout.module_cells, 1)

    def holds(self, point: np.ndarray, margin_modules: float = 0) -> bool:
        inside = cv2.pointPolygonTest(self.corners.astype(np.float32), point.tolist(), True)
        return inside >= (-margin_modules * self.module_pixels if margin_modules else 0)


@dataclass(frozen=True)
class Glimpse:
    """A corner of a frame whose header could not be read. `refusal` is set if its version is unknown."""

    position: np.ndarray
    module_pixels: float
    refusal: str | None = None


def locate_frames(pixels: np.ndarray) -> tuple[list[Frame], list[Glimpse]]:
    """The frames on a page in reading order, and the corners that belong to none of them."""
    frames, glimpses = _search(build_pyramid(pixels))
    if pixels.size <= _MOST_ENLARGED and min((frame.module_pixels for frame in frames), default=0) < _FINE_PIXELS:
        frames, glimpses = _search_enlarged(pixels, frames, glimpses)
    strays = [one for one in glimpses if not any(frame.holds(one.position, _BENT_MODULES) for frame in frames)]
    return _reading_order(frames), strays


def _search_enlarged(
    pixels: np.ndarray, frames: list[Frame], glimpses: list[Glimpse]
) -> tuple[list[Frame], list[Glimpse]]:
    """A corner's white ring breaks up when it is about a pixel wide, but the greys between the pixels still show it."""
    whole = [frame for frame in frames if frame.coverage > _WHOLE_BAND]
    levels = [enlarge(_without(whole, pixels, 1))]
    more, more_glimpses = _search(levels)
    for frame in more:
        fits = [replace(fit, pose=scale(0.5) @ fit.pose) for fit in frame.fits]
        frames = _with(frames, replace(frame, fits=fits, homography=scale(0.5) @ frame.homography))
    halved = [replace(one, position=one.position / 2, module_pixels=one.module_pixels / 2) for one in more_glimpses]
    return frames, glimpses + halved


def _search(levels: list[np.ndarray]) -> tuple[list[Frame], list[Glimpse]]:
    frames: list[Frame] = []
    glimpses: list[Glimpse] = []
    least_module = 0.0
    for level in reversed(range(len(levels))):
        least = max(least_module / 2**level, _LEFT_TO_FINER_PIXELS if level else 0)
        for ring in find_rings(_without(frames, levels[level], 2**level), least):
            pose = scale(2**level) @ ring
            if not any(frame.holds(_centre(pose)) for frame in frames):
                found = _examine(levels, pose)
                if isinstance(found, Frame):
                    frames = _with(frames, found)
                elif found:
                    glimpses.append(found)
        # One seal gives the page's scale, and so the level that shows the smallest seal that a writer makes.
        least_module = min((frame.pixels_per_mm for frame in frames), default=0) * _LEAST_MODULE_MM
        if least_module / 2**level >= _SEARCHED_PIXELS:
            break
    return frames, glimpses


def _with(frames: list[Frame], found: Frame) -> list[Frame]:
    """A crease can break a band so that two corners each find a part of it. The larger part stands for the seal."""
    middle = found.corners.mean(axis=0)
    same = [frame.header == found.header and frame.holds(middle) for frame in frames]
    parts = [frame for frame, is_same in zip(frames, same, strict=True) if is_same]
    others = [frame for frame, is_same in zip(frames, same, strict=True) if not is_same]
    return [*others, max([*parts, found], key=lambda frame: frame.coverage)]


def _centre(finder: np.ndarray) -> np.ndarray:
    return finder[:2] @ [FINDER / 2, FINDER / 2, 1]


def _without(frames: list[Frame], image: np.ndarray, reduction: int) -> np.ndarray:
    """The image with known seals painted out, since halftones are slow to search."""
    if frames:
        image = image.copy()
        for frame in frames:
            cv2.fillConvexPoly(image, (frame.corners / reduction).astype(np.int32), (int(image[::16, ::16].max()),))
    return image


def _examine(levels: list[np.ndarray], ring: np.ndarray) -> Frame | Glimpse | None:
    level = int(np.clip(np.log2(unit_length(ring) / _TRACKING_PIXELS), 0, len(levels) - 1))
    glimpse = None
    # The next level has half the noise, so it may show a frame that is lost in the grain of this one.
    for tried in range(level, min(level + 2, len(levels))):
        if tried > level and unit_length(ring) / 2**tried < _LEAST_TRACKING_PIXELS:
            break
        if (finder := fit_finder(levels[tried], scale(0.5**tried) @ ring)) is not None:
            found = _follow(levels[tried], tried, finder, ring)
            if not isinstance(found, Glimpse) or found.refusal:
                return found or glimpse
            glimpse = found
    return glimpse


def _follow(image: np.ndarray, level: int, finder: np.ndarray, ring: np.ndarray) -> Frame | Glimpse | None:
    glimpse = None
    for start in sides_from(image, finder):
        try:
            found, windows = read_header(image, start)
        except UnreadableError as error:
            return Glimpse(_centre(ring), unit_length(ring), str(error))
        if found:
            fits, coverage = follow_band(image, *found, start.pose)
            if len(fits) >= _LEAST_WINDOWS:
                fits = [replace(fit, pose=scale(2**level) @ fit.pose) for fit in fits]
                return Frame(found[0], fits, coverage, _homography(fits))
        if windows >= _LEAST_WINDOWS:
            glimpse = Glimpse(_centre(ring), unit_length(start.pose) * 2**level)
    return glimpse


def _homography(fits: list[Fit]) -> np.ndarray:
    # Three points from each window keep the fit determined when only one side was found.
    offsets = np.array([[0, 0], [2, 0], [0, 2]])
    modules = np.concatenate([fit.centre + offsets for fit in fits])
    pixels = np.concatenate([fit.position + offsets @ fit.pose[:2, :2].T for fit in fits])
    homography, _ = cv2.findHomography(modules, pixels)
    return fits[0].pose if homography is None else homography


def _reading_order(frames: list[Frame]) -> list[Frame]:
    rows: list[list[Frame]] = []
    for frame in sorted(frames, key=lambda frame: frame.corners[:, 1].mean()):
        if rows and frame.corners[:, 1].mean() < rows[-1][0].corners[:, 1].max():
            rows[-1].append(frame)
        else:
            rows.append([frame])
    return [frame for row in rows for frame in sorted(row, key=lambda frame: frame.corners[:, 0].mean())]
