"""A calibration's figures in words, for the reports and the terminal."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from printsafe.characterise.comparison import ComparedProfile, Difference


class Figure(NamedTuple):
    title: str
    unit: str
    decimals: int
    meaning: str

    def number(self, value: float) -> str:
        return f"{self.scaled(value):z.{self.decimals}f}"

    def scaled(self, value: float) -> float:
        return 100 * value if self.unit == "%" else value

    def of(self, value: float, uncertainty: float | None = None) -> str:
        doubt = "" if uncertainty is None else f" ± {self.number(uncertainty)}"
        return f"{self.number(value)}{doubt}{self.unit}"


_MTF = "The pattern that keeps {} of its contrast."
FIGURES = {
    "finest_cell_um": Figure("Finest cell", " µm", 0, "The width at which 0.1% of the cells are misread."),
    "spread_um": Figure("Ink spread", " µm", 0, "How much wider a line prints."),
    "blur_um": Figure("Blur", " µm", 0, "σ of both devices, before sharpening."),
    "mtf50_x": Figure("MTF50 across", " cycles/mm", 2, _MTF.format("half")),
    "mtf50_y": Figure("MTF50 down", " cycles/mm", 2, _MTF.format("half")),
    "mtf10_x": Figure("MTF10 across", " cycles/mm", 2, _MTF.format("a tenth")),
    "mtf10_y": Figure("MTF10 down", " cycles/mm", 2, _MTF.format("a tenth")),
    "ink_grey": Figure("Grey of ink", "", 0, "Solid ink in the scan, from 0 to 255."),
    "paper_grey": Figure("Grey of paper", "", 0, "Bare paper in the scan."),
    "noise": Figure("Noise", " grey levels", 1, "σ, before sharpening and JPEG."),
    "banding": Figure("Banding", "%", 1, "The share of its ink that the palest band lacks."),
    "specks_per_cm2": Figure("Specks", " per cm²", 1, "Stray ink on bare paper. Dust on the glass counts too."),
    "voids_per_cm2": Figure("Voids", " per cm²", 1, "Holes in solid ink."),
    "scale_x": Figure("Scale across", "%", 2, "Against the scanner's stated resolution."),
    "scale_y": Figure("Scale down", "%", 2, "Against the scanner's stated resolution."),
    "shear_deg": Figure("Shear", "°", 2, "How far the two axes are from square."),
    "warp_um": Figure("Warp", " µm", 0, "The rms that is left after the best fit of the whole page."),
    "wobble_um": Figure("Wobble", " µm", 0, "The rms of quick shifts of whole rows, from uneven feed."),
}
_EFFECTS = {
    "larger": "worse for fine cells",
    "finer": "better for fine cells",
    None: "the reader follows this, so cell size is unaffected",
}


def shown(name: str, measured: Mapping[str, float | None], uncertainty: Mapping[str, float]) -> str:
    value = measured.get(name)
    return "not measured" if value is None else FIGURES[name].of(value, uncertainty[name])


def change_in_words(difference: "Difference", first: "ComparedProfile", other: "ComparedProfile") -> str:
    figure = FIGURES[difference.figure]
    before, after = (one.measured[difference.figure] for one in (first, other))
    return f"{figure.title} is {figure.of(after)} against {figure.number(before)}: {_EFFECTS[difference.cells]}."


def cell_size_in_words(first: "ComparedProfile", other: "ComparedProfile", real: Sequence["Difference"]) -> str:
    """`real` are the differences of `other` that exceed their uncertainty."""
    size = f"{other.recommended_cell_dots} dots a cell ({other.cell_um:.0f} µm)"
    effects = {one.cells for one in real} - {None}
    if other.cell_um == first.cell_um:
        spare = {"larger": ", with less to spare", "finer": ", with more to spare"}
        return f"The cell size stays at {size}{spare[str(*effects)] if len(effects) == 1 else ''}."
    area = f"so the same seal takes {(other.cell_um / first.cell_um) ** 2:.0%} of the area"
    chance = "" if effects else " No figure accounts for that, so both lie near the limit: use the larger size."
    return f"It needs {size} against {first.recommended_cell_dots} ({first.cell_um:.0f} µm), {area}.{chance}"


def conclusions(
    profiles: Sequence["ComparedProfile"], differences: Sequence["Difference"]
) -> list[tuple[str, list[str], str]]:
    """For each profile after the first: a heading, its real differences, and what they mean for cell size."""
    first, found = profiles[0], []
    for other in profiles[1:]:
        real = [one for one in differences if one.profile == other.profile and one.is_real]
        changes = [change_in_words(one, first, other) for one in real] or ["No difference exceeds its uncertainty."]
        found.append((f"{other.profile} against {first.profile}", changes, cell_size_in_words(first, other, real)))
    return found
