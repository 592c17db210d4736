"""Measure a printer and a scanner from one printed chart."""

from dataclasses import dataclass
from pathlib import Path

from printsafe.channel.profile import LEAST_DPI, MOST_DPI, save_profile
from printsafe.channel.sensor import total_blur_um
from printsafe.characterise import chart
from printsafe.characterise.findings import findings, is_sharpened, scaled_by
from printsafe.characterise.fit import CellSize, Fit, fit_chart
from printsafe.errors import InputError, UnreadableError
from printsafe.files.atomic import StrPath, refuse_overwrite, write_bytes, write_text
from printsafe.files.images import iter_pages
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
    """What one scan of the chart showed. `blur_um` is σ of both devices together; a photo has no scale or shear."""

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


def calibrate_chart(output: StrPath, *, printer_dpi: int = 600, paper: str = "a4") -> CalibrationChart:
    """Write the one-page chart for a printer of this resolution, as a PDF."""
    from printsafe.characterise.chart_pdf import chart_pdf

    checks.choice(paper, "paper", chart.PAPERS)
    dpi = round(checks.number(printer_dpi, "--printer-dpi", chart.LEAST_DPI, chart.MOST_DPI))
    if Path(output).suffix.lower() != ".pdf":
        raise InputError(f"{output}: the chart is a PDF; end the name in .pdf")
    write_bytes(output, chart_pdf(chart.Chart(dpi, paper)))
    return CalibrationChart(Path(output), dpi, paper)


def calibrate_fit(
    scan: StrPath,
    output: StrPath,
    *,
    report: StrPath | None = None,
    dpi: int | None = None,
    progress: Progress | None = None,
) -> Calibration:
    """Measure the devices from a scan of the chart. Write their profile to `output`, and an HTML report beside it.

    `dpi` is the scanner's setting, for a file that does not state it. Raises UnreadableError, and writes nothing,
    unless a page of the scan shows the whole chart.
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
    fit = _fit_first_chart(scan, given_dpi, progress)
    warnings = findings(fit, given_dpi)
    html = calibration_page(fit, warnings, scan=Path(scan).name, profile=Path(output).name)
    save_profile(output, fit.profile)
    write_text(page, html)
    profile, is_flat = fit.profile, fit.profile.camera is None
    return Calibration(
        profile=Path(output),
        report=page,
        recommended_cell_dots=profile.recommended_cell_dots,
        recommended_scan_dpi=profile.recommended_scan_dpi,
        printer_dpi=profile.printer.dpi,
        scan_dpi=profile.scanner.dpi,
        scale_x=profile.geometry.scale_x if is_flat else None,
        scale_y=profile.geometry.scale_y if is_flat else None,
        shear_deg=profile.geometry.shear_deg if is_flat else None,
        warp_um=profile.geometry.warp_um,
        wobble_um=profile.geometry.wobble_um,
        blur_um=round(total_blur_um(profile), 1),
        spread_um=profile.printer.spread_um,
        gamma=profile.scanner.gamma,
        noise=profile.scanner.noise,
        fit_to_page=scaled_by(fit) is not None,
        clipped=fit.tones.clips_whites or fit.tones.clips_blacks,
        sharpened=is_sharpened(fit),
        sizes=fit.sizes,
        warnings=warnings,
    )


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
