"""From one scan of the chart to a profile of the printer and scanner."""

import math
from dataclasses import dataclass
from typing import TypeVar

import msgspec
import numpy as np
from msgspec.structs import replace

from printsafe.channel.profile import UM_PER_INCH, Camera, Geometry, Printer, Profile, Scanner, vary
from printsafe.characterise import figures, prediction
from printsafe.characterise.blemishes import Blemishes, measure_blemishes
from printsafe.characterise.chart import CELL_DOTS, Chart
from printsafe.characterise.distortion import Distortion, measure_distortion
from printsafe.characterise.edges import Edge, measure_edges
from printsafe.characterise.response import fit_response
from printsafe.characterise.solver import Values
from printsafe.characterise.survey import Survey, survey
from printsafe.characterise.tones import Tones, measure_tones
from printsafe.errors import UnreadableError
from printsafe.progress import Progress

Table = TypeVar("Table", bound=msgspec.Struct)

_PRINTER_SHARE = 0.45  # of the blur's variance; one scan cannot split it
_HOPELESS_RATE = 0.15  # cells finer than a size this bad are not worth simulating
_COARSER_CELLS = (10, 12, 14, 16)  # tried in simulation when nothing on the chart reads
_ESTIMATES = (
    "printer.blur_um", "printer.ink_reflectance", "printer.ragged_um", "geometry.skew_deg", "scanner.blur_um",
    "scanner.flare", "scanner.gamma", "scanner.paper_level", "scanner.black_level", "scanner.sharpen",
    "scanner.sharpen_px", "scanner.background",
)  # fmt: skip
_PHOTO_ESTIMATES = (
    "geometry.scale_x", "geometry.scale_y", "geometry.shear_deg", "camera.curl_mm", "camera.distortion",
    "camera.shadow",
)  # fmt: skip
_STEPS = 4 + len(CELL_DOTS)


@dataclass(frozen=True)
class CellSize:
    """The share of wrong cells at one size, as measured and as the profile predicts. None is for no reading."""

    cell_dots: int
    cell_mm: float
    cells: int
    cell_error_rate: float | None
    predicted_error_rate: float | None
    safe: bool


@dataclass(frozen=True, eq=False)
class Fit:
    """A profile, and everything that was measured on the way to it."""

    profile: Profile
    sizes: tuple[CellSize, ...]
    survey: Survey
    distortion: Distortion
    edges: tuple[Edge, Edge]
    tones: Tones


def fit_chart(
    pixels: np.ndarray, *, given_dpi: int | None = None, tag_dpi: float | None = None, progress: Progress | None = None
) -> Fit:
    """Raises UnreadableError unless the scan shows one whole chart, well enough for some size of cell to read."""
    report = progress or (lambda done, total: None)
    report(0, _STEPS)
    found = survey(pixels)
    report(1, _STEPS)
    distortion = measure_distortion(found.page_mm, found.scan_px, pixels.shape, given_dpi=given_dpi, tag_dpi=tag_dpi)
    edges = measure_edges(pixels, found.to_scan, found.chart.square)
    tones = measure_tones(pixels, found)
    response = fit_response(pixels, found, edges[0], tones)
    report(2, _STEPS)
    profile = _profile(found.chart, distortion, tones, response.values, pixels.size)
    blemishes = Blemishes(None, None, None) if tones.is_two_level else measure_blemishes(pixels, found, profile)
    profile = _with_blemishes(profile, blemishes)
    measured = {one.pattern.cell_dots: one.error_rate for one in found.sightings}
    profile = prediction.match_error_rates(profile, found.chart, measured)
    content = {one.pattern.cell_dots for one in found.sightings if one.problem is None}
    sizes: list[CellSize] = []
    for pattern in reversed(found.chart.patterns):
        dots = pattern.cell_dots
        report(3 + len(sizes), _STEPS)
        safe = dots in content and measured[dots] < prediction.SAFE_ERROR_RATE
        is_hopeless = measured.get(dots + 1, 0) > _HOPELESS_RATE or dots not in measured
        predicted = None if is_hopeless else prediction.predicted_error_rate(pattern, profile, measured[dots])
        cell_mm = round(pattern.header.cell_mm, 4)
        sizes.insert(0, CellSize(dots, cell_mm, pattern.cells.size, measured.get(dots), predicted, safe))
    cell_dots = _finest_safe(sizes, found, profile)
    scan_dpi = prediction.least_scan_dpi(found.chart.pattern(cell_dots), profile)
    report(_STEPS, _STEPS)
    profile = replace(profile, recommended_cell_dots=cell_dots, recommended_scan_dpi=scan_dpi)
    estimates = {
        "finest_cell_um": figures.finest_cell_um(found.sightings, cell_dots, 1000 * found.chart.dot_mm),
        **figures.modelled_figures(profile, response.parts),
        **({} if tones.is_two_level else figures.edge_figures(edges)),
        **figures.grey_figures(tones),
        **{name: one for name, one in blemishes._asdict().items() if one},
    }
    return Fit(figures.recorded(profile, estimates), tuple(sizes), found, distortion, edges, tones)


def _with_blemishes(profile: Profile, blemishes: Blemishes) -> Profile:
    seen = {name: one.value for name, one in blemishes._asdict().items() if one}
    unseen = tuple(f"printer.{name}" for name in blemishes._fields if name not in seen)
    return replace(profile, printer=_tidied(vary(profile, printer=seen).printer), estimates=profile.estimates + unseen)


def _finest_safe(sizes: list[CellSize], found: Survey, profile: Profile) -> int:
    # The next size up must pass too, so that luck at one size, such as cells in step with the pixels, does not count.
    for size, coarser in zip(sizes, [*sizes[1:], sizes[-1]], strict=True):
        if size.safe and coarser.safe:
            return size.cell_dots
    for dots in _COARSER_CELLS:
        if dots * found.chart.dot_mm < 0.7 and prediction.is_safe(found.chart.pattern(dots), profile):
            return dots
    problem = found.sightings[-1].problem or "print at best quality, and scan at a higher resolution"
    raise UnreadableError(f"no size of cell on the chart reads safely: {problem}")


def _profile(chart: Chart, distortion: Distortion, tones: Tones, response: Values, pixels: int) -> Profile:
    pixel_um = UM_PER_INCH / distortion.dpi
    variance = max(response["blur_um"] ** 2 - pixel_um**2 / 12, 0)
    gamma, black = response["gamma"], response["black_level"]
    dim, bright = np.maximum(np.quantile(tones.paper, [0.03, 0.97]) - black, 1)
    shading = min(1 - (dim / bright) ** gamma, 0.9)
    printer = Printer(
        dpi=chart.printer_dpi,
        spread_um=response["spread_um"],
        blur_um=math.sqrt(_PRINTER_SHARE * variance),
        ink_reflectance=response["ink_reflectance"],
        ragged_um=response["ragged_um"],
    )
    geometry = Geometry(
        scale_x=distortion.scale_x,
        scale_y=distortion.scale_y,
        shear_deg=distortion.shear_deg,
        skew_deg=1.0,
        warp_um=distortion.warp_um,
        wobble_um=distortion.wobble_um,
    )
    scanner = Scanner(
        dpi=distortion.dpi,
        blur_um=math.sqrt((1 - _PRINTER_SHARE) * variance),
        flare=response["flare"],
        gamma=gamma,
        paper_level=black + (response["paper_level"] - black) / (1 - shading / 2) ** (1 / gamma),
        black_level=black,
        noise=response["noise"],
        shading=shading,
        sharpen=response["sharpen"],
        sharpen_px=response["sharpen_px"],
        jpeg_quality=tones.jpeg_quality,
    )
    camera = None if distortion.tilt_deg is None else Camera(pixels / 1e6, distortion.tilt_deg, curl_mm=2.0)
    devices = "photo" if camera else f"{distortion.dpi} dpi scan"
    return Profile(
        name=f"{chart.printer_dpi} dpi printer and {'camera' if camera else f'{distortion.dpi} dpi scanner'}",
        description=f"Fitted to a {devices} of the chart, printed at {chart.printer_dpi} dpi",
        estimates=_ESTIMATES + (_PHOTO_ESTIMATES if camera else ()),
        printer=_tidied(printer),
        geometry=_tidied(geometry),
        scanner=_tidied(scanner),
        camera=camera and _tidied(camera),
    )


def _tidied(table: Table) -> Table:
    """The table with each number rounded, and inside the range that a profile's file allows."""
    numbers = {}
    for field in msgspec.structs.fields(table):
        kind = msgspec.inspect.type_info(field.type)
        assert isinstance(kind, msgspec.inspect.FloatType | msgspec.inspect.IntType)
        value = float(np.clip(getattr(table, field.name), kind.ge, kind.le))
        digits = 5 if field.name.startswith("scale") else 1 if field.name.endswith(("_um", "_level")) else 3
        numbers[field.name] = (
            round(value, digits if isinstance(kind, msgspec.inspect.FloatType) else None) + 0
        )  # no -0.0
    return type(table)(**numbers)
