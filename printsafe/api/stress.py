"""Find out how much abuse a seal survives."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass, field, fields
from itertools import product
from pathlib import Path

import numpy as np
from msgspec.structs import astuple

from printsafe.api.calls import public_call
from printsafe.api.grade import grade
from printsafe.api.verify import verify
from printsafe.assets import SAMPLE_PHOTO
from printsafe.channel.profile import Profile, load_profile
from printsafe.characterise.journal import Journal, trial_key
from printsafe.characterise.outcomes import BreakingPoint, Outcome, breaking_points
from printsafe.characterise.scenes import pick_scene
from printsafe.characterise.sweeps import SWEEPS
from printsafe.characterise.trials import Score, Trial, run_trial
from printsafe.errors import InputError
from printsafe.files.atomic import StrPath, write_text
from printsafe.files.images import load_picture
from printsafe.files.tables.csv_export import write_csv
from printsafe.grading.seal_grade import SealGrade
from printsafe.halftone import checks, scores
from printsafe.halftone.names import METHODS
from printsafe.issuing.seal.covers import fit_cover
from printsafe.issuing.seal.marks import picture_mark, plan_lettering, text_mark
from printsafe.progress import Progress
from printsafe.records.job import load_job
from printsafe.report.stress import scans_page, stress_page
from printsafe.version import __version__
from printsafe.workers import cores, run_in_order

_CELLS_RANGE = (64, 1024)
_MOST_TRIALS = 1000
_MOST_SHEET_DOTS = 14_000  # along a side: the length of A4 at 1200 dpi
_ALIKE = 0.02  # cells whose sizes differ by less than this share
_SCORES = ("verdict", "reason", "cdr", "cb_cdr", "cell_error_rate")
_GRADES = tuple(one.name for one in fields(SealGrade) if one.name not in ("file", "page", "passes", "code", *_SCORES))


@dataclass(frozen=True)
class Stressed:
    """A finished run. `resumed` of its `trials` were taken from an earlier run in the same folder.

    Every profile printed cells of the same size, `cell_mm`, as nearly as it could; `cell_dots` has its dots a cell.
    """

    csv: Path
    report: Path
    trials: int
    resumed: int
    breaking_points: tuple[BreakingPoint, ...]
    cell_mm: float | None = None
    cell_dots: dict[str, int] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class ScoredScans:
    """Real scans of a job, scored. `verdicts` counts the rows of the CSV file by verdict."""

    csv: Path
    report: Path
    verdicts: dict[str, int]


@public_call
def stress(
    output: StrPath,
    *,
    cover: StrPath | None = None,
    mark: StrPath | None = None,
    profiles: Sequence[StrPath] = ("laser",),
    methods: Sequence[str] = ("cadeed-ni",),
    sweeps: Sequence[str] = tuple(SWEEPS),
    cells: int = 192,
    cell_dots: int | None = None,
    trials: int = 3,
    seed: int = 0,
    backgrounds: StrPath | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Stressed:
    """Simulate each sweep for each profile and method, and write results.csv and report.html in the folder `output`.

    Each value gets `trials` trips, of a seal `cells` square. All profiles print cells of one size, so that they can
    be compared: `cell_dots` dots of the first profile's printer, or else the largest size that any of them recommends.
    A camera sees the photos in the folder `backgrounds` round the sheet.
    Trials that the folder's journal already holds are not run again. The work runs on `executor`, which is left open,
    or else on a thread for each core. Processes are faster.
    """
    devices = {f"{name}": load_profile(name) for name in _listed(profiles, "profile")}
    methods = [checks.choice(method, "method", METHODS) for method in _listed(methods, "method")]
    sweeps = [checks.choice(sweep, "sweep", tuple(SWEEPS)) for sweep in _listed(sweeps, "sweep")]
    side = round(checks.number(cells, "--cells", *_CELLS_RANGE))
    count = round(checks.number(trials, "--trials", 1, _MOST_TRIALS))
    checks.number(seed, "--seed", 0, 2**32 - 1)
    cell_mm, sizes = _one_cell_size(cell_dots, devices, side)
    photo, hidden = _pictures(cover, mark, side)
    folder = Path(output)
    journal = Journal(folder / "journal.jsonl")

    pairs = _pairs(photo, hidden, methods, seed)
    plan = {}
    for sweep, name, method in product(sweeps, devices, methods):
        shares = pairs[method, "and" if sweep == "film" else "xnor"]
        for value, number in product(SWEEPS[sweep].values, range(count)):
            scene = pick_scene(backgrounds, seed + number) if devices[name].camera else None
            trial = Trial(
                sweep, value, seed * _MOST_TRIALS + number, devices[name], sizes[name], *shares, hidden, scene
            )
            plan[sweep, name, method, value, trial.seed] = trial_key(trial, __version__), trial
    resumed = sum(key in journal.scores for key, _ in plan.values())
    _run(dict(plan.values()), journal, executor, progress)

    outcomes = [Outcome(*place, journal.scores[key]) for place, (key, _) in plan.items()]
    files, warnings = (folder / "results.csv", folder / "report.html"), _unlike_sizes(cell_mm, sizes, devices)
    done = Stressed(*files, len(plan), resumed, breaking_points(outcomes), round(cell_mm, 4), sizes, warnings)
    rows = ([o.sweep, o.profile, o.method, o.value, SWEEPS[o.sweep].unit, o.seed, *astuple(o.score)] for o in outcomes)
    write_csv(done.csv, ["sweep", "profile", "method", "value", "unit", "seed", *_SCORES], rows)
    page = stress_page(
        outcomes, cells=side, cell_mm=cell_mm, cell_dots=sizes, warnings=warnings, trials=count, seed=seed
    )
    write_text(done.report, page)
    return done


@public_call
def stress_scans(
    scans: StrPath, output: StrPath, *, job: StrPath, executor: Executor | None = None, progress: Progress | None = None
) -> ScoredScans:
    """Verify and grade a folder of real scans of `job`, and write scans.csv and scans.html in the folder `output`."""
    issued = load_job(job)
    if not Path(scans).exists():
        raise InputError(f"{scans}: no such folder; give the folder that holds the scans")
    found = verify(scans, job=job, executor=executor)  # grading takes far longer, so it alone shows progress
    grades = {
        (one.file, one.page, one.seal): one for one in grade(scans, job=job, executor=executor, progress=progress)
    }
    rows = [
        (
            Score(one.verdict, str(one.reason), one.cdr, one.cb_cdr, one.cell_error_rate),
            grades.get((one.file, one.page, one.seal), SealGrade(one.file, one.page)),
        )
        for one in found
    ]
    shown = scores.decode(issued.share1, issued.share2, issued.decode)
    digital = scores.cdr(shown, issued.mark), scores.cb_cdr(shown, issued.mark)
    folder = Path(output)
    done = ScoredScans(folder / "scans.csv", folder / "scans.html", dict(Counter(one.verdict for one in found)))
    table = ([one.file, one.page, *astuple(score), *(getattr(one, name) for name in _GRADES)] for score, one in rows)
    write_csv(done.csv, ["file", "page", *_SCORES, *_GRADES], table)
    write_text(done.report, scans_page(rows, seal_id=issued.id, digital=digital))
    return done


def _listed(names: Iterable[StrPath], kind: str) -> list[StrPath]:
    found: list[StrPath] = [names] if isinstance(names, str | Path) else list(dict.fromkeys(names))
    if not found:
        raise InputError(f"no {kind} was chosen; give at least one")
    return found


def _one_cell_size(given: int | None, devices: Mapping[str, Profile], side: int) -> tuple[float, dict[str, int]]:
    """The size of a cell in millimetres, and the dots that come nearest to it on each profile's printer."""
    dot_mm = {name: 25.4 / profile.printer.dpi for name, profile in devices.items()}
    if given is None:
        cell_mm = max(profile.recommended_cell_dots * dot_mm[name] for name, profile in devices.items())
    else:
        cell_mm = round(checks.number(given, "--cell-dots", 1, _MOST_SHEET_DOTS // side)) * next(iter(dot_mm.values()))
    sizes = {name: max(1, round(cell_mm / dot + 1e-6)) for name, dot in dot_mm.items()}
    for name, dots in sizes.items():
        checks.number(dots, "--cell-dots", 1, min(_MOST_SHEET_DOTS // side, devices[name].printer.dpi // 20))
    return cell_mm, sizes


def _unlike_sizes(cell_mm: float, sizes: Mapping[str, int], devices: Mapping[str, Profile]) -> tuple[str, ...]:
    printed = {name: dots * 25.4 / devices[name].printer.dpi for name, dots in sizes.items()}
    return tuple(
        f"{name} cannot print cells of {cell_mm:.3f} mm in whole dots, so its cells are {size:.3f} mm; "
        "for a fair comparison, choose a --cell-dots that suits every printer"
        for name, size in printed.items()
        if abs(size / cell_mm - 1) > _ALIKE
    )


def _pictures(cover: StrPath | None, mark: StrPath | None, side: int) -> tuple[np.ndarray, np.ndarray]:
    shape = side, side
    photo = load_picture(SAMPLE_PHOTO if cover is None else cover)
    if mark is None:
        return fit_cover(photo, shape), text_mark(plan_lettering("STRESS TEST", shape, None), shape)
    hidden = picture_mark(load_picture(mark), shape)
    if hidden.min() == hidden.max():
        raise InputError(f"{mark}: all one colour, so there is nothing to score; give a mark in black and white")
    return fit_cover(photo, shape), hidden


def _pairs(
    photo: np.ndarray, mark: np.ndarray, methods: Sequence[str], seed: int
) -> dict[tuple[str, str], tuple[np.ndarray, np.ndarray]]:
    from printsafe.halftone.embed import embed  # numba is slow to load, and bad input is refused before this

    made = {way: embed(photo, None, mark, way[0], decode=way[1], key=seed) for way in product(methods, ("xnor", "and"))}
    return {way: (pair.share1, pair.share2) for way, pair in made.items()}


def _run(trials: dict[str, Trial], journal: Journal, executor: Executor | None, progress: Progress | None) -> None:
    waiting = {key: trial for key, trial in trials.items() if key not in journal.scores}
    with ExitStack() as stack:
        workers = executor or stack.enter_context(ThreadPoolExecutor(cores()))
        results = run_in_order(workers, run_trial, waiting.values())
        for done, (key, score) in enumerate(zip(waiting, results, strict=True), len(trials) - len(waiting) + 1):
            journal.add(key, score)
            if progress:
                progress(done, len(trials))
