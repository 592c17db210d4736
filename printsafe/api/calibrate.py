"""Measure a printer and a scanner from one printed chart."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

import msgspec

from printsafe.api.calls import public_call
from printsafe.channel.profile import LEAST_DPI, LONGEST_NAME, MOST_DPI, Figures, load_profile, save_profile
from printsafe.characterise import chart
from printsafe.characterise.comparison import ComparedProfile, Difference, differences, is_history, summarise
from printsafe.characterise.edges import Edge
from printsafe.characterise.findings import findings, is_sharpened, scaled_by
from printsafe.characterise.fit import CellSize, Fit, fit_chart
from printsafe.errors import InputError, UnreadableError
from printsafe.files.atomic import StrPath, refuse_overwrite, write_bytes, write_text
from printsafe.files.images import iter_pages
from printsafe.files.times import time_taken
from printsafe.halftone import checks
from printsafe.progress import Progress


@dataclass(frozen=True)
class CalibrationChart:
    """A chart that is ready to print."""

    file: Path
    printer_dpi: int
    paper: str


@dataclass(frozen=True)
class Calibration:
    """What one scan of the chart showed. None is for what it could not show: a photo has no scale or shear.

    `uncertainty` has the name of each figure that was measured. `gamma` is not one: like the other keys of the profile
    that `fitted` lists, it only serves to redraw the scan. `blur_um` is σ of both devices together. MTF50 and MTF10 are
    in cycles a millimetre, and `mtf_x` and `mtf_y` are the curves, at each of `mtf_cycles_per_mm`.
    """

    profile: Path
    report: Path
    recommended_cell_dots: int
    recommended_scan_dpi: int
    printer_dpi: int
    scan_dpi: int
    scale_x: float | None
    scale_y: float | None
    shear_deg: float | None
    warp_um: float
    wobble_um: float
    blur_um: float
    spread_um: float
    gamma: float
    noise: float
    fit_to_page: bool
    clipped: bool
    sharpened: bool
    sizes: tuple[CellSize, ...]
    warnings: tuple[str, ...]
    name: str = ""
    date: str | None = None
    finest_cell_um: float | None = None
    mtf50_x: float | None = None
    mtf50_y: float | None = None
    mtf10_x: float | None = None
    mtf10_y: float | None = None
    ink_grey: float | None = None
    paper_grey: float | None = None
    banding: float | None = None
    specks_per_cm2: float | None = None
    voids_per_cm2: float | None = None
    uncertainty: dict[str, float] | None = field(default=None, hash=False)
    fitted: tuple[str, ...] = ()
    mtf_cycles_per_mm: tuple[float, ...] = ()
    mtf_x: tuple[float, ...] = ()
    mtf_y: tuple[float, ...] = ()


@dataclass(frozen=True)
class Comparison:
    """`differences` are against the first of `profiles`, which is the earliest if they are `in_time`."""

    report: Path
    in_time: bool
    profiles: tuple[ComparedProfile, ...]
    differences: tuple[Difference, ...]


@public_call
def calibrate_chart(output: StrPath, *, printer_dpi: int = 600, paper: str = "a4") -> CalibrationChart:
    """Write the one-page chart for a printer of this resolution, as a PDF."""
    from printsafe.characterise.chart_pdf import chart_pdf

    checks.choice(paper, "paper", chart.PAPERS)
    dpi = round(checks.number(printer_dpi, "--printer-dpi", chart.LEAST_DPI, chart.MOST_DPI))
    if Path(output).suffix.lower() != ".pdf":
        raise InputError(f"{output}: the chart is a PDF; end the name in .pdf")
    write_bytes(output, chart_pdf(chart.Chart(dpi, paper)))
    return CalibrationChart(Path(output), dpi, paper)


@public_call
def calibrate_fit(
    scan: StrPath,
    output: StrPath,
    *,
    report: StrPath | None = None,
    dpi: int | None = None,
    name: str | None = None,
    progress: Progress | None = None,
) -> Calibration:
    """Measure the devices from a scan of the chart. Write their profile to `output`, and an HTML report beside it.

    `dpi` is the scanner's setting, for a file that does not state it. `name` says which devices these are. Raises
    UnreadableError, and writes nothing, unless a page of the scan shows the whole chart.
    """
    from printsafe.report.calibration import calibration_page

    if not Path(output).name or Path(output).is_dir():
        raise InputError(f"{output}: a folder; name the profile's file, such as office.toml")
    page = Path(output).with_suffix(".html") if report is None else Path(report)
    if page.resolve() == Path(output).resolve():
        raise InputError(f"{output}: the profile and the report would be one file; end the profile's name in .toml")
    for file in (output, page):
        refuse_overwrite(file, [scan])
    given_dpi = None if dpi is None else round(checks.number(dpi, "--dpi", LEAST_DPI, MOST_DPI))
    if name is not None and not (name.isprintable() and len(name) <= LONGEST_NAME):
        raise InputError(f"--name cannot be used; give one line of up to {LONGEST_NAME} characters")
    fit, taken = _fit_first_chart(scan, given_dpi, progress), time_taken(Path(scan))
    profile = msgspec.structs.replace(
        fit.profile, name=name or fit.profile.name, date=taken.isoformat() if taken else None
    )
    fit = replace(fit, profile=profile)
    warnings = findings(fit, given_dpi)
    html = calibration_page(fit, warnings, scan=Path(scan).name, profile=Path(output).name)
    save_profile(output, profile)
    write_text(page, html)
    return Calibration(
        profile=Path(output),
        report=page,
        recommended_cell_dots=profile.recommended_cell_dots,
        recommended_scan_dpi=profile.recommended_scan_dpi,
        printer_dpi=profile.printer.dpi,
        scan_dpi=profile.scanner.dpi,
        gamma=profile.scanner.gamma,
        fit_to_page=scaled_by(fit) is not None,
        clipped=fit.tones.clips_whites or fit.tones.clips_blacks,
        sharpened=is_sharpened(fit),
        sizes=fit.sizes,
        warnings=warnings,
        name=profile.name,
        date=profile.date,
        uncertainty=msgspec.to_builtins(profile.uncertainty),
        fitted=profile.estimates,
        mtf_cycles_per_mm=tuple(fit.edges[0].cycles_per_mm.round(2).tolist()),
        mtf_x=_curve(fit.edges[0]),
        mtf_y=_curve(fit.edges[1]),
        **msgspec.structs.asdict(profile.measured or Figures()),
    )


@public_call
def calibrate_compare(profiles: Iterable[StrPath], output: StrPath) -> Comparison:
    """Say which figures of these profiles differ by more than their uncertainty, and write an HTML report to `output`.

    Profiles that have one name and several dates are put in order of time. Each is compared with the first.
    """
    from printsafe.report.comparison import comparison_page

    given = [profiles] if isinstance(profiles, str | PathLike) else list(dict.fromkeys(profiles))
    if len(given) < 2:
        raise InputError("there is nothing to compare; give two or more different profiles")
    if Path(output).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{output}: the report is a web page; end the name in .html")
    refuse_overwrite(output, given)
    compared = [summarise(str(one), load_profile(one)) for one in given]
    if in_time := is_history(compared):
        compared.sort(key=lambda one: str(one.date))
    found = [difference for other in compared[1:] for difference in differences(compared[0], other)]
    write_text(output, comparison_page(compared, found, in_time=in_time))
    return Comparison(Path(output), in_time, tuple(compared), tuple(found))


def _curve(edge: Edge) -> tuple[float, ...]:
    return tuple(edge.mtf.round(4).tolist())


def _fit_first_chart(scan: StrPath, given_dpi: int | None, progress: Progress | None) -> Fit:
    """A feeder may add the blank back of the sheet, so each page gets a try."""
    faults = []
    for page in iter_pages(scan):
        try:
            return fit_chart(page.pixels, given_dpi=given_dpi, tag_dpi=page.dpi, progress=progress)
        except UnreadableError as error:
            faults.append(str(error))
        except InputError as error:
            raise InputError(f"{scan}: {error}") from error
    raise UnreadableError(f"{scan}: {min(faults, key=lambda fault: fault.startswith('no sign'))}")
