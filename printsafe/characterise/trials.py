"""One trial of a stress run: print a seal, abuse it in one way, scan it and judge it."""

import math
import multiprocessing
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import msgspec
import numpy as np

from printsafe.channel.captures import grey
from printsafe.channel.copiers import photocopy
from printsafe.channel.profile import Profile, vary
from printsafe.channel.trip import stacked_trip
from printsafe.channel.view import plan_view
from printsafe.channel.wear import box_in_scan, worn_trip
from printsafe.characterise.mapping import lattice, sample
from printsafe.characterise.scenes import load_scene
from printsafe.frame.dots import dot_box, seal_dots
from printsafe.frame.header import Header, plan_header
from printsafe.frame.layout import Box
from printsafe.halftone.scores import cb_cdr, cdr
from printsafe.reader.diagnosis import NO_SEAL
from printsafe.reader.seals import read_seals
from printsafe.records.issued import Issued
from printsafe.verifying.seal.verdict import Judgement, judge

PASSES = ("match", "visible")
_SEAL_ID = "57e55ea15ea1"
_MARGIN_MM = 3
_PROFILE_KEYS = {
    "resolution": ("scanner", "dpi"),
    "blur": ("scanner", "blur_um"),
    "spread": ("printer", "spread_um"),
    "noise": ("scanner", "noise"),
    "jpeg": ("scanner", "jpeg_quality"),
    "rotation": ("geometry", "rotation_deg"),
}
_VISIBLE = 0.5  # of the contrast that perfect alignment gives


class Score(msgspec.Struct, frozen=True):
    """A film's verdict is `visible` or `faded`; any other is one of `verify`'s."""

    verdict: str
    reason: str
    cdr: float | None = None
    cb_cdr: float | None = None
    cell_error_rate: float | None = None


@dataclass(frozen=True, eq=False)
class Trial:
    """The shares are made for AND decoding in the film sweep, and for XNOR in the rest."""

    sweep: str
    value: float
    seed: int
    profile: Profile
    cell_dots: int
    share1: np.ndarray
    share2: np.ndarray
    mark: np.ndarray
    background: Path | None = None

    @property
    def dpi(self) -> int:
        return self.profile.printer.dpi

    @property
    def margin(self) -> int:
        return round(_MARGIN_MM / 25.4 * self.dpi)

    def header(self, share: int) -> Header:
        return plan_header(_SEAL_ID, share, self.mark.shape, self.cell_dots * 25.4 / self.dpi)

    def sheet(self, share: int) -> np.ndarray:
        dots = seal_dots(self.header(share), (self.share1, self.share2)[share - 1], self.cell_dots)
        return np.pad(dots, self.margin, constant_values=255)


def run_trial(trial: Trial) -> Score:
    if multiprocessing.parent_process():
        cv2.setNumThreads(1)  # every core has a worker already
    if trial.sweep == "film":
        return _look_through_film(trial)
    if trial.sweep == "cell-size":
        trial = replace(trial, cell_dots=int(trial.value))
    elif trial.sweep in _PROFILE_KEYS:
        table, key = _PROFILE_KEYS[trial.sweep]
        trial = replace(trial, profile=vary(trial.profile, **{table: {key: trial.value}}))
    layout = trial.header(1).layout
    issued = Issued(_SEAL_ID, trial.share1, trial.share2, trial.mark, "xnor", layout, trial.dpi, trial.cell_dots)
    scan = _abused_scan(trial)
    seals = read_seals(grey(scan))
    found = Judgement("unreadable", NO_SEAL)
    if seals:
        found = judge(seals[0], issued, colour=lambda: scan if scan.ndim == 3 else None)
    return Score(found.verdict, str(found.reason), found.cdr, found.cb_cdr, found.cell_error_rate)


def _abused_scan(trial: Trial) -> np.ndarray:
    sheet, sweep, value, seed = trial.sheet(1), trial.sweep, trial.value, trial.seed
    for generation in range(int(value) if sweep == "copies" else 0):
        sheet = photocopy(sheet, trial.dpi, trial.profile, 64 * seed + generation)
    box = Box(trial.margin, trial.margin, *(side - 2 * trial.margin for side in sheet.shape[::-1]))
    scene = None if trial.background is None else load_scene(trial.background)
    scan = worn_trip(sheet, trial.dpi, trial.profile, seed, {sweep: value}, box=box, scene=scene)
    if sweep == "cropping" and value:
        box = box_in_scan(box, trial.dpi, plan_view(sheet, trial.dpi, trial.profile, seed))
        return np.ascontiguousarray(scan[:, : box.x + round(box.width * (1 - value / 100))])
    return scan


def _look_through_film(trial: Trial) -> Score:
    """A stack is judged by eye and not by the reader, so its cells are sampled where they are known to lie."""
    sheet, cell_mm = trial.sheet(1), trial.cell_dots * 25.4 / trial.dpi
    shift = trial.value * cell_mm * np.exp(2j * math.pi * np.random.default_rng(trial.seed).random())
    scan = stacked_trip(sheet, trial.sheet(2), trial.dpi, trial.profile, trial.seed, shift_mm=(shift.real, shift.imag))
    layout = trial.header(1).layout
    share = dot_box(layout, layout.share_box, trial.cell_dots)
    corner = complex(share.x + trial.margin, share.y + trial.margin) * 25.4 / trial.dpi
    centres = corner + lattice(0j, complex(layout.width, layout.height), 1) * cell_mm
    levels = sample(scan, plan_view(sheet, trial.dpi, trial.profile, trial.seed).to_scan(centres))
    shown = cv2.threshold(levels.astype(np.uint8), 0, 255, cv2.THRESH_OTSU)[1]
    scanner, perfect = trial.profile.scanner, trial.share1 & trial.share2
    light = np.maximum(levels - scanner.black_level, 0) ** scanner.gamma
    # The cover's own tones give the mark's area some contrast however the film lies.
    seen, best, none = (_contrast(x, trial.mark) for x in (light, perfect, trial.share1 & np.roll(trial.share2, 5, 1)))
    kept = max(0.0, (seen - none) / max(best - none, 1e-3))
    verdict = "visible" if kept >= _VISIBLE else "faded"
    reason = f"the mark has {kept:.0%} of the contrast of the digital pair"
    return Score(verdict, reason, cdr(shown, trial.mark), cb_cdr(shown, trial.mark), float(np.mean(shown != perfect)))


def _contrast(light: np.ndarray, mark: np.ndarray) -> float:
    return float(1 - light[mark == 0].mean() / max(light[mark > 0].mean(), 1e-9))
