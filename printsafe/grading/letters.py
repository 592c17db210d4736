"""The letters, from best to worst. Standard library only, so that `--help` can list them."""

from typing import NamedTuple


class Limits(NamedTuple):
    least_margin_db: float
    most_frame_damage: float


# docs/grades.md gives the share of seals that survive wear at each.
LIMITS = {"A": Limits(12, 0.03), "B": Limits(8, 0.08), "C": Limits(4, 0.15), "D": Limits(0, 0.3)}
FAIL = "F"
LETTERS = (*LIMITS, FAIL)


def margin_letter(margin_db: float) -> str:
    return next((letter for letter, limits in LIMITS.items() if margin_db >= limits.least_margin_db), FAIL)


def frame_letter(frame_damage: float) -> str:
    return next((letter for letter, limits in LIMITS.items() if frame_damage <= limits.most_frame_damage), FAIL)


def is_under(letter: str, least: str) -> bool:
    return LETTERS.index(letter) > LETTERS.index(least)
