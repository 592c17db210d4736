"""A PDF's way to the checker on paper: printed, perhaps folded or signed, and then scanned or photographed whole."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from compact import devices

from printsafe.channel import damage, folds, pens
from printsafe.channel.ink import SOLID, Sheet, lay_ink, screen
from printsafe.channel.profile import vary
from printsafe.channel.sensor import scan_sheet
from printsafe.channel.view import plan_view
from printsafe.files.pdf.pages import page_facts, render_page
from printsafe.frame.layout import Box

CAPTURES = ("feeder", "200 dpi", "whole-page photo")
FOLDS: dict[str, Callable[..., np.ndarray]] = {
    "folded once": folds.fold,
    "folded in four": partial(folds.fold, count=2),
    "folded until it cracked": partial(folds.cracks, width_mm=0.25),
    "folded, and not pressed flat": partial(folds.lifted_fold, angle=12),
}
_PRINTER_DPI, _DPI = 600, 300  # ink is laid at the first, and averaged to the second to make trips cheap
_BLACK = 0.05  # the light that solid ink gives back
_GAMMA = 2.2


def dots_of(pdf: Path) -> list[np.ndarray]:
    return [screen(render_page(pdf, _PRINTER_DPI, page=number + 1)) for number in range(len(page_facts(pdf)))]


def printed(dots: np.ndarray, seed: int) -> np.ndarray:
    """The paper in grey, as a perfect scanner would see it."""
    spread = np.random.default_rng(seed).uniform(0, 60)
    ink = lay_ink(dots, _PRINTER_DPI, vary(devices("feeder", seed), printer={"spread_um": spread}).printer, seed).ink
    ink = cv2.resize(ink, None, fx=_DPI / _PRINTER_DPI, fy=_DPI / _PRINTER_DPI, interpolation=cv2.INTER_AREA)
    greys = 255 * (1 - (1 - _BLACK) * np.linspace(0, 1, SOLID + 1)) ** (1 / _GAMMA)
    return greys.round().astype(np.uint8)[ink.clip(0, SOLID)]


def folded(paper: np.ndarray, how: str, seed: int) -> np.ndarray:
    return FOLDS[how](paper, _DPI, seed)


def signed(paper: np.ndarray, middle_mm: tuple[float, float], seed: int) -> np.ndarray:
    x, y, reach = (round(length * _DPI / 25.4) for length in (*middle_mm, 35))
    part, paper = np.s_[max(0, y - reach) : y + reach, max(0, x - reach) : x + reach], paper.copy()
    drawn = pens.signature(paper[part].copy(), _DPI, seed, box=Box(min(x, reach) - 30, min(y, reach) - 15, 60, 30))
    paper[part] = drawn if drawn.ndim == 2 else cv2.cvtColor(drawn, cv2.COLOR_RGB2GRAY)
    return paper


def captured(paper: np.ndarray, capture: str, seed: int) -> bytes:
    """A JPEG of the paper, any way up. A quarter are dusty, and a quarter were printed with "fit to page"."""
    random = np.random.default_rng(seed)
    fit = random.uniform(0.95, 0.98) if len(paper) > 10 * _DPI and random.random() < 0.25 else 1
    geometry = {"rotation_deg": 90.0 * random.integers(4), "scale_x": 1.003 * fit, "scale_y": 0.997 * fit}
    profile = vary(devices(capture, seed), geometry=geometry)
    inks = SOLID * (1 - np.linspace(0, 1, 256) ** _GAMMA) / (1 - _BLACK)
    view = plan_view(np.zeros([round(side / 10) for side in paper.shape], np.uint8), _DPI / 10, profile, seed)
    sheet = Sheet(cv2.LUT(paper, inks.clip(0, SOLID).astype(np.int16)), _DPI)
    scan = scan_sheet(sheet, view, vary(profile, scanner={"jpeg_quality": 0}), seed)
    scan = damage.dust(scan, view.dpi, seed) if random.random() < 0.25 else scan
    return cv2.imencode(".jpg", scan, [cv2.IMWRITE_JPEG_QUALITY, profile.scanner.jpeg_quality])[1].tobytes()
