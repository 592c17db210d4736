"""`printsafe stress`."""

import argparse
from typing import Any

from printsafe.characterise.sweeps import SWEEPS
from printsafe.cli.command import Commands, add_command
from printsafe.cli.output import emit, progress_bar, warn
from printsafe.errors import InputError
from printsafe.halftone.names import METHODS

_SWEEP_OPTIONS = (
    "cover",
    "mark",
    "profiles",
    "methods",
    "sweeps",
    "cells",
    "cell_dots",
    "trials",
    "seed",
    "backgrounds",
)


def add_commands(commands: Commands) -> None:
    parser = add_command(
        commands,
        "stress",
        run,
        summary="find out, in simulation, how much wear and how poor a scan a seal survives",
        details="It makes one thing worse at a time, such as blur or a fold, until the seal no longer matches. "
        "A full run takes a few minutes.",
        example="printsafe stress -o stress\n"
        "printsafe stress --profile office.toml --sweep blur --sweep fold -o stress\n"
        "printsafe stress --scans scans --job job -o stress",
    )
    add = parser.add_argument
    add(
        "-o",
        "--output",
        required=True,
        metavar="DIR",
        help="the folder for the results; if a run is interrupted, the next one goes on from there",
    )
    add("--cover", metavar="IMAGE", help="the photo in the seal (default: a sample portrait)")
    add("--mark", metavar="IMAGE", help="the picture to hide in it (default: two words)")
    many: dict[str, Any] = {"action": "append", "metavar": "NAME"}
    add(
        "--profile",
        dest="profiles",
        action="append",
        metavar="NAME|FILE",
        help="the devices to simulate; repeat it to compare several (default: laser)",
    )
    add(
        "--method",
        dest="methods",
        choices=METHODS,
        help="the method of hiding the picture; repeat it to compare several (default: cadeed-ni)",
        **many,
    )
    add(
        "--sweep",
        dest="sweeps",
        choices=SWEEPS,
        help=f"what to make worse; may be repeated (default: all of {', '.join(SWEEPS)})",
        **many,
    )
    add(
        "--cells",
        type=int,
        metavar="N",
        help="the seal's width and height, in its small black or white cells (default: 192)",
    )
    add(
        "--cell-dots",
        type=int,
        metavar="N",
        help="the width of a cell, in printer dots (default: the largest size that any of the profiles recommends)",
    )
    add("--trials", type=int, metavar="N", help="how many times to print and scan at each value (default: 3)")
    add("--seed", type=int, metavar="N", help="another number gives other random prints and scans (default: 0)")
    add("--backgrounds", metavar="FOLDER", help="photos of desks, to lie behind the sheet when the profile is a camera")
    add("--scans", metavar="FOLDER", help="verify and grade these real scans of --job, and simulate nothing")
    add(
        "--job",
        metavar="JOB",
        help="with --scans, the folder that `printsafe create` wrote for the seal that was scanned",
    )


def run(args: argparse.Namespace) -> int:
    options = {name: value for name in _SWEEP_OPTIONS if (value := getattr(args, name)) is not None}
    if args.scans is None and args.job is None:
        return _simulate(args, options)
    if args.scans is None or args.job is None:
        raise InputError("--scans and --job go together; give both, or neither")
    if options:
        raise InputError("--scans scores real scans, so the options for simulation have no use; leave them out")
    return _score_scans(args)


def _simulate(args: argparse.Namespace, options: dict[str, Any]) -> int:
    from printsafe.api.stress import stress
    from printsafe.workers import process_pool

    with process_pool() as executor, progress_bar("Stressing") as progress:
        done = stress(args.output, executor=executor, progress=progress, **options)
    several = len({(point.profile, point.method) for point in done.breaking_points}) > 1
    lines = [f"{p.sweep:<11} {f'{p.profile}, {p.method}: ' * several}{p}" for p in done.breaking_points]
    resumed = f", {done.resumed} of them from an earlier run" if done.resumed else ""
    if len(done.cell_dots) > 1:
        dots = ", ".join(f"{count} dots on {name}" for name, count in done.cell_dots.items())
        lines.insert(0, f"To compare like with like, every profile prints cells of {done.cell_mm:.3f} mm: {dots}.")
    warn(done.warnings)
    emit(args, done, *lines, f"{done.trials} simulated trips{resumed}. Open {done.report}; the rows are in {done.csv}.")
    return 0


def _score_scans(args: argparse.Namespace) -> int:
    from printsafe.api.stress import stress_scans
    from printsafe.workers import process_pool

    with process_pool() as executor, progress_bar("Scoring") as progress:
        done = stress_scans(args.scans, args.output, job=args.job, executor=executor, progress=progress)
    tally = ", ".join(f"{count} {verdict}" for verdict, count in done.verdicts.items())
    emit(args, done, f"{tally}. Open {done.report}; the rows are in {done.csv}.")
    return 0
