"""Find out how much abuse a seal survives."""

from collections import Counter
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
from msgspec.structs import astuple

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
_SCORES = ("verdict", "reason", "cdr", "cb_cdr", "cell_error_rate")


@dataclass(frozen=True)
class Stressed:
    """A finished run. `resumed` of its `trials` were taken from an earlier run in the same folder."""

    csv: Path
    report: Path
    trials: int
    resumed: int
    breaking_points: tuple[BreakingPoint, ...]


@dataclass(frozen=True)
class ScoredScans:
    """Real scans of a job, scored. `verdicts` counts the rows of the CSV file by verdict."""

    csv: Path
    report: Path
    verdicts: dict[str, int]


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

    Each value gets `trials` trips, of a seal `cells` square. `cell_dots` defaults to each profile's recommendation.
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
    sizes = {name: _cell_dots(cell_dots, profile, side) for name, profile in devices.items()}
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
    done = Stressed(folder / "results.csv", folder / "report.html", len(plan), resumed, breaking_points(outcomes))
    rows = ([o.sweep, o.profile, o.method, o.value, SWEEPS[o.sweep].unit, o.seed, *astuple(o.score)] for o in outcomes)
    write_csv(done.csv, ["sweep", "profile", "method", "value", "unit", "seed", *_SCORES], rows)
    write_text(done.report, stress_page(outcomes, cells=side, cell_dots=sizes, trials=count, seed=seed))
    return done


def stress_scans(scans: StrPath, output: StrPath, *, job: StrPath, progress: Progress | None = None) -> ScoredScans:
    """Score a folder of real scans of `job`, and write scans.csv and scans.html in the folder `output`."""
    issued = load_job(job)
    if not Path(scans).exists():
        raise InputError(f"{scans}: no such folder; give the folder that holds the scans")
    found = verify(scans, job=job, progress=progress)
    rows = [(one.file, one.page, Score(*(getattr(one, name) for name in _SCORES))) for one in found]
    shown = scores.decode(issued.share1, issued.share2, issued.decode)
    digital = scores.cdr(shown, issued.mark), scores.cb_cdr(shown, issued.mark)
    folder = Path(output)
    done = ScoredScans(folder / "scans.csv", folder / "scans.html", dict(Counter(one.verdict for one in found)))
    write_csv(done.csv, ["file", "page", *_SCORES], ([file, page, *astuple(score)] for file, page, score in rows))
    write_text(done.report, scans_page(rows, seal_id=issued.id, digital=digital))
    return done


def _listed(names: Iterable[StrPath], kind: str) -> list[StrPath]:
    found: list[StrPath] = [names] if isinstance(names, str | Path) else list(dict.fromkeys(names))
    if not found:
        raise InputError(f"no {kind} was chosen; give at least one")
    return found


def _cell_dots(given: int | None, profile: Profile, side: int) -> int:
    most = min(_MOST_SHEET_DOTS // side, profile.printer.dpi // 20)
    return round(checks.number(profile.recommended_cell_dots if given is None else given, "--cell-dots", 1, most))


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
