"""Profiles side by side, or in order of time: which figures really differ, and what that means for cell size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from printsafe.channel.profile import UM_PER_INCH, Profile
from printsafe.characterise.figures import figures_of

# For each figure that bears on cell size: whether more of it calls for larger cells.
_LARGER_CELLS = {
    "finest_cell_um": True, "spread_um": True, "blur_um": True, "noise": True, "ink_grey": True, "paper_grey": False,
    "mtf50_x": False, "mtf50_y": False, "mtf10_x": False, "mtf10_y": False,
    "banding": True, "specks_per_cm2": True, "voids_per_cm2": True,
}  # fmt: skip
_SIGNED = {"spread_um"}  # ink that shrinks does as much harm as ink that spreads


@dataclass(frozen=True)
class ComparedProfile:
    """One profile of a comparison. `cell_um` is the width of its recommended cells."""

    profile: str
    name: str
    date: str | None
    printer_dpi: int
    scan_dpi: int
    recommended_cell_dots: int
    cell_um: float
    measured: dict[str, float]
    uncertainty: dict[str, float]


@dataclass(frozen=True)
class Difference:
    """One figure of `profile`, less that of the first profile.

    `is_real` says that the `change` exceeds its `uncertainty`. `cells` is `larger` or `finer` for the size that a real
    change calls for or allows, and otherwise None.
    """

    profile: str
    figure: str
    change: float
    uncertainty: float
    is_real: bool
    cells: str | None


def summarise(label: str, profile: Profile) -> ComparedProfile:
    figures, dots = figures_of(profile), profile.recommended_cell_dots
    return ComparedProfile(
        profile=label,
        name=profile.name or profile.description,
        date=profile.date,
        printer_dpi=profile.printer.dpi,
        scan_dpi=profile.scanner.dpi,
        recommended_cell_dots=dots,
        cell_um=round(dots * UM_PER_INCH / profile.printer.dpi, 1),
        measured={name: round(one.value, 5) for name, one in figures.items()},
        uncertainty={name: round(one.uncertainty, 5) for name, one in figures.items()},
    )


def is_history(profiles: Sequence[ComparedProfile]) -> bool:
    """Whether these are the same devices at different times."""
    dates = {one.date for one in profiles}
    return len({one.name for one in profiles}) == 1 and None not in dates and len(dates) > 1


def differences(first: ComparedProfile, other: ComparedProfile) -> list[Difference]:
    """Of each figure that both have."""
    found = []
    for figure in filter(other.measured.__contains__, first.measured):
        before, after = first.measured[figure], other.measured[figure]
        doubt = math.hypot(first.uncertainty[figure], other.uncertainty[figure])
        is_real, cells = abs(after - before) > doubt, None
        if is_real and figure in _LARGER_CELLS:
            is_more = abs(after) > abs(before) if figure in _SIGNED else after > before
            cells = "larger" if is_more == _LARGER_CELLS[figure] else "finer"
        found.append(Difference(other.profile, figure, round(after - before, 5), round(doubt, 5), is_real, cells))
    return found
