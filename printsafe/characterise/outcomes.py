"""The rows of a stress run, and the breaking points in them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from printsafe.characterise.sweeps import SWEEPS
from printsafe.characterise.trials import PASSES, Score


@dataclass(frozen=True)
class Outcome:
    sweep: str
    profile: str
    method: str
    value: float
    seed: int
    score: Score


@dataclass(frozen=True)
class BreakingPoint:
    """Going from mild to harsh, `holds_to` is the last value before `breaks_at`, the first at which any trial failed.

    Either is None if there is no such value. `verdicts` counts those at `breaks_at`.
    """

    sweep: str
    profile: str
    method: str
    unit: str
    holds_to: float | None
    breaks_at: float | None
    verdicts: dict[str, int]

    def __str__(self) -> str:
        if self.breaks_at is None:
            return f"holds throughout, to {self.holds_to:g} ({self.unit})"
        tally = ", ".join(f"{count} {verdict}" for verdict, count in self.verdicts.items())
        held = "" if self.holds_to is None else f"holds to {self.holds_to:g}, "
        return f"{held}breaks at {self.breaks_at:g} ({self.unit}): {tally}"


def curves(outcomes: Sequence[Outcome]) -> dict[tuple[str, str, str], dict[float, list[Score]]]:
    """The scores by sweep, profile and method, and then by value. `outcomes` must be in that order."""
    return {
        key: {value: [one.score for one in alike] for value, alike in groupby(rows, lambda row: row.value)}
        for key, rows in groupby(outcomes, lambda row: (row.sweep, row.profile, row.method))
    }


def passes(scores: Sequence[Score]) -> bool:
    return all(score.verdict in PASSES for score in scores)


def breaking_points(outcomes: Sequence[Outcome]) -> tuple[BreakingPoint, ...]:
    points = []
    for (sweep, profile, method), curve in curves(outcomes).items():
        values = list(curve)
        first = next((index for index, value in enumerate(values) if not passes(curve[value])), len(values))
        holds_to, breaks_at = [None, *values, None][first : first + 2]
        verdicts = {} if breaks_at is None else dict(Counter(score.verdict for score in curve[breaks_at]))
        points.append(BreakingPoint(sweep, profile, method, SWEEPS[sweep].unit, holds_to, breaks_at, verdicts))
    return tuple(points)
