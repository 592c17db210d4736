"""What one scan of the chart really tells, each figure with its uncertainty. The rest of a profile is only fitted."""

import math
from collections.abc import Mapping, Sequence
from statistics import NormalDist

import msgspec
import numpy as np

from printsafe.channel.profile import Figures, Profile
from printsafe.channel.sensor import total_blur_um
from printsafe.characterise.edges import Edge
from printsafe.characterise.estimate import Estimate, scatter
from printsafe.characterise.prediction import SAFE_ERROR_RATE
from printsafe.characterise.survey import Sighting
from printsafe.characterise.tones import Tones

Estimates = dict[str, Estimate]

# What a figure can be off by although all parts of the chart agree: a share of it, and an amount. They cover the errors
# that scripts/benchmarks/calibrating.py finds. Less would call chance a difference, and more would hide a real one.
_DOUBTS = {
    "spread_um": (0.1, 3), "blur_um": (0.1, 1), "noise": (0.25, 0.3), "ink_grey": (0.05, 2), "paper_grey": (0, 1),
    "mtf50_x": (0.03, 0), "mtf50_y": (0.03, 0), "mtf10_x": (0.04, 0), "mtf10_y": (0.04, 0),
    "scale_x": (0, 0.0003), "scale_y": (0, 0.0003), "shear_deg": (0, 0.03), "warp_um": (0.2, 8), "wobble_um": (0.25, 6),
}  # fmt: skip
_LEAST_ERRORS = 5  # wrong cells; fewer give no rate
_CELL_DOUBT = 0.1, 0.4  # dots; and a share of the way that the curve is carried past the last size with errors


def doubted(name: str, value: float, parts: Sequence[float] = ()) -> Estimate:
    """`parts` are the same figure from separate parts of the chart."""
    share, amount = _DOUBTS[name]
    return Estimate(value, math.hypot(share * value, amount, scatter(parts)))


def modelled_figures(profile: Profile, parts: Mapping[str, Sequence[float]] | None = None) -> Estimates:
    """The figures that follow from a profile's own keys. A photo has no scale or shear."""
    placing = ("warp_um", "wobble_um", *(() if profile.camera else ("scale_x", "scale_y", "shear_deg")))
    values = {"spread_um": profile.printer.spread_um, "blur_um": total_blur_um(profile), "noise": profile.scanner.noise}
    values |= {name: getattr(profile.geometry, name) for name in placing}
    return {name: doubted(name, value, (parts or {}).get(name, ())) for name, value in values.items()}


def edge_figures(edges: tuple[Edge, Edge]) -> Estimates:
    found = {}
    for edge, axis in zip(edges, "xy", strict=True):
        for percent in (50, 10):
            if (whole := edge.falls_to(percent / 100)) is not None:
                parts = [one for part in edge.parts if (one := part.falls_to(percent / 100)) is not None]
                found[f"mtf{percent}_{axis}"] = doubted(f"mtf{percent}_{axis}", whole, parts)
    return found


def grey_figures(tones: Tones) -> Estimates:
    quarters = [float(np.median(part)) for part in np.array_split(tones.paper, 4)]
    paper = doubted("paper_grey", float(np.median(tones.paper)), quarters)
    return {"ink_grey": doubted("ink_grey", tones.ink), "paper_grey": paper}


def finest_cell_um(sightings: Sequence[Sighting], safe_dots: int, dot_um: float) -> Estimate:
    """Where the error rate crosses the safe one, between the recommended size and the one below it.

    A cell's distance from its threshold, in σ of the noise, grows about in step with its width.
    """
    sigmas = {
        one.pattern.cell_dots: -NormalDist().inv_cdf(min(one.error_rate, 0.5))
        for one in sightings
        if one.error_rate * one.pattern.cells.size >= _LEAST_ERRORS
    }
    below, aim = safe_dots - 1, -NormalDist().inv_cdf(SAFE_ERROR_RATE)
    other = safe_dots if safe_dots in sigmas else below - 1
    slope = (sigmas.get(other, 0) - sigmas.get(below, 0)) / (other - below)
    for one in sightings:
        if one.pattern.cell_dots == safe_dots and other < below:  # too few errors for a rate still set a least slope
            slope = max(slope, -NormalDist().inv_cdf(_LEAST_ERRORS / one.pattern.cells.size) - sigmas.get(below, 0))
    if not 0 < sigmas.get(below, 0) < aim or slope <= 0:
        return Estimate((below + 0.5) * dot_um, 0.5 * dot_um)
    past = min((aim - sigmas[below]) / slope, 1)
    doubt = math.hypot(_CELL_DOUBT[0], _CELL_DOUBT[1] * past * (other < below))
    return Estimate((below + past) * dot_um, doubt * dot_um)


def recorded(profile: Profile, estimates: Estimates) -> Profile:
    """`profile` with these figures, each given to the second digit of its uncertainty."""
    digits = {name: max(1, 1 - math.floor(math.log10(one.uncertainty))) for name, one in estimates.items()}
    measured, uncertainty = (
        Figures(**{name: round(float(one[part]), digits[name]) + 0 for name, one in estimates.items()})
        for part in (0, 1)
    )
    return msgspec.structs.replace(profile, measured=measured, uncertainty=uncertainty)


def figures_of(profile: Profile) -> Estimates:
    """A profile's figures. One that records none, as when written by hand, has those that follow from its keys."""
    if profile.measured is None:
        return modelled_figures(profile)
    values, doubts = (msgspec.to_builtins(table or Figures()) for table in (profile.measured, profile.uncertainty))
    return {name: Estimate(value, abs(doubts.get(name, 0))) for name, value in values.items()}
