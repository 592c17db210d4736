"""Settings that spoil a scan, and how to turn them off."""

from printsafe.characterise.chart import CELL_DOTS
from printsafe.characterise.fit import Fit

_SCALED = 0.015  # devices are off by up to about 1% on one axis; fitting to a page takes 2% or more off both
_HALO = 0.04

INSEPARABLE = (
    "The printer's blur and the scanner's. Their total is measured; the profile's split is a guess.",
    "The printer's scale, shear and warp, and the scanner's. Check the print with a ruler to tell.",
    "Ink that spreads and light that spreads inside the paper. Ink spread is their joint effect on halftone cells.",
    "Gamma, the black level and the ink's own darkness. The chart has no grey of known reflectance, so they are fitted "
    "to redraw this scan, and may be far from the scanner's own settings.",
    "Fine sharpening and less blur. The narrower the sharpening, the less sure are both figures.",
    "Ragged edges, paper grain and stray toner. The profile's raggedness stands for them all.",
)


def scaled_by(fit: Fit) -> float | None:
    """The factor by which the page was fitted to the paper, if it was."""
    scales = fit.distortion.scale_x, fit.distortion.scale_y
    return sum(scales) / 2 if max(scales) < 1 - _SCALED or min(scales) > 1 + _SCALED else None


def is_sharpened(fit: Fit) -> bool:
    return fit.profile.scanner.sharpen > 0 or min(edge.halo for edge in fit.edges) > _HALO


def findings(fit: Fit, given_dpi: int | None) -> tuple[str, ...]:
    """One line for each thing that the user should know or change."""
    found = [*_resolution(fit, given_dpi)]
    if scale := scaled_by(fit):
        found.append(
            f"the chart was printed at {scale:.1%} of its size; in the print dialog choose “Actual size” or 100%, not "
            f"“Fit to page”, load {fit.survey.chart.paper.capitalize()} paper, or use `printsafe print`"
        )
    found += _two_level() if fit.tones.is_two_level else _enhancements(fit)
    if fit.profile.recommended_cell_dots > CELL_DOTS[-1]:
        found.append(
            "no size on the chart read safely, so the recommended size comes from simulation; test it on paper"
        )
    return tuple(found)


def _resolution(fit: Fit, given_dpi: int | None) -> list[str]:
    dpi, source = fit.distortion.dpi, fit.distortion.dpi_source
    if source == "photo":
        return [f"this is a photo, of about {dpi} dpi, so scale is not measured; a closer photo will carry finer cells"]
    if given_dpi and source != "given":
        return [
            f"the chart's size in pixels does not fit --dpi {given_dpi}, so {dpi} dpi was assumed; check the number"
        ]
    if source == "guess":
        return [f"the file gives no believable resolution, so scale assumes {dpi} dpi; state it with --dpi"]
    return []


def _two_level() -> list[str]:
    return ["the scan is pure black and white, so blur, tones and noise are unsure; set the scanner's mode to grey"]


def _enhancements(fit: Fit) -> list[str]:
    found = []
    ends = [name for name, clips in (("whites", fit.tones.clips_whites), ("blacks", fit.tones.clips_blacks)) if clips]
    if ends:
        found.append(
            f"{' and '.join(ends)} are clipped; in the scanner's settings choose “Photo”, not “Text” or “Document”, "
            "and turn off automatic exposure and background removal"
        )
    if is_sharpened(fit):
        found.append("the scan is sharpened; turn off “Unsharp mask”, “Sharpen” or “Text enhancement” in the scanner")
    if 0 < fit.tones.jpeg_quality < 85:
        found.append(f"the scan has been through JPEG at quality {fit.tones.jpeg_quality}; save it as PNG or TIFF")
    return found
