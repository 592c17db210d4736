"""The grade of one seal, as users get it."""

from dataclasses import dataclass, replace

import numpy as np

from printsafe.grading.causes import REMEDIES, limiting_measure, remedy
from printsafe.grading.letters import FAIL, LETTERS, frame_letter, margin_letter
from printsafe.grading.measures import Measures
from printsafe.grading.true_scores import thresholded, true_scores
from printsafe.reader.seals import Seal
from printsafe.records.issued import Issued
from printsafe.wording.reason import code_of

_CAUSES = {"too-few-pixels": "resolution", "frame-too-new": None}  # of a seal whose cells could not be read


@dataclass(frozen=True)
class SealGrade:
    """One seal's grade; or a page or file with no seal, whose `grade` is None. None is for what was not measured.

    `margin_db` is how much more noise the scan could take before 0.1% of its cells are wrong, and `spare_noise` is
    that as a σ to add to each pixel. `limited_by` names the measure that costs the most. `reason` says what kept
    anything from being measured, and `code` is a stable name for it. `passes` says whether the seal has the least grade
    that was asked for. The last six fields need a job or a register. docs/grades.md defines every measure.
    """

    file: str
    page: int
    seal: int | None = None
    id: str | None = None
    grade: str | None = None
    margin_db: float | None = None
    limited_by: str | None = None
    remedy: str | None = None
    passes: bool | None = None
    reason: str | None = None
    code: str | None = None
    scanned_at: str | None = None
    cell_um: float | None = None
    pixels_per_cell: float | None = None
    contrast: float | None = None
    growth_x_um: float | None = None
    growth_y_um: float | None = None
    blur_um: float | None = None
    noise: float | None = None
    spare_noise: float | None = None
    grid_error_um: float | None = None
    uneven_scale: float | None = None
    frame_damage: float | None = None
    local_damage: float | None = None
    estimated_error_rate: float | None = None
    cell_error_rate: float | None = None
    cdr: float | None = None
    cb_cdr: float | None = None
    plain_cell_error_rate: float | None = None
    plain_cdr: float | None = None
    plain_cb_cdr: float | None = None


def letter(seal: Seal, measures: Measures) -> str:
    """The worse of the margin's letter and the frame's. A seal that `verify` could not judge fails."""
    letters = margin_letter(round(measures.margin.db, 1)), frame_letter(measures.frame_damage)
    return FAIL if seal.problem else max(letters, key=LETTERS.index)


def with_grade(place: SealGrade, seal: Seal, measures: Measures | None) -> SealGrade:
    """`place` with the grade of the seal that was found there. It has no `measures` if its cells were not read."""
    header = seal.header
    place = replace(
        place, id=header.id if header else None, cell_um=round(1000 * header.cell_mm, 1) if header else None
    )
    if seal.problem:
        place = replace(place, reason=str(seal.problem), code=code_of(seal.problem))
    if measures is None or place.cell_um is None:
        cause = _CAUSES.get(str(place.code), "frame-damage")
        return replace(place, grade=FAIL, limited_by=cause, remedy=REMEDIES[cause] if cause else None)
    margin, shape, cell_um = measures.margin, measures.shape, place.cell_um
    cause = "frame-damage" if seal.problem and not seal.is_misread else limiting_measure(measures)
    return replace(
        place,
        grade=letter(seal, measures),
        margin_db=round(margin.db, 1) + 0,
        limited_by=cause,
        remedy=remedy(cause, measures),
        pixels_per_cell=round(measures.pixels_per_cell, 2),
        contrast=round(shape.contrast, 3),
        growth_x_um=round(shape.growth[0] * cell_um, 1) + 0,
        growth_y_um=round(shape.growth[1] * cell_um, 1) + 0,
        blur_um=round(shape.blur * cell_um, 1),
        noise=round(margin.noise.sigma, 1),
        spare_noise=round(margin.added_noise(margin.db), 1),
        grid_error_um=round(measures.grid_error * cell_um, 1),
        uneven_scale=round(measures.uneven_scale, 4),
        frame_damage=round(measures.frame_damage, 4),
        local_damage=round(margin.noise.damage, 5),
        estimated_error_rate=round(margin.error_rate, 6),
    )


def with_true_scores(graded: SealGrade, pixels: np.ndarray, seal: Seal, issued: Issued) -> SealGrade:
    """The seal must have been read, and have the layout that was issued."""
    assert seal.header and seal.reading and seal.cells is not None
    ours = true_scores(seal.cells, issued, seal.header.share)
    plain = true_scores(thresholded(pixels, seal.share(seal.reading.grid)), issued, seal.header.share)
    return replace(
        graded, cell_error_rate=ours.cell_error_rate, cdr=ours.cdr, cb_cdr=ours.cb_cdr,
        plain_cell_error_rate=plain.cell_error_rate, plain_cdr=plain.cdr, plain_cb_cdr=plain.cb_cdr,
    )  # fmt: skip
