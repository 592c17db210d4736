"""Checks that a scanned page is what the device promised."""

from pathlib import Path

import numpy as np

from printsafe.devices.faults import Fault
from printsafe.devices.plan import Plan
from printsafe.errors import InputError
from printsafe.files.images import Page, first_raster, square
from printsafe.files.pictures.decoding import Raster

_TOLERANCE = 0.05  # drivers trim a row to a multiple of some pixels
_FRACTIONS = (1 / 8, 1 / 6, 1 / 4, 1 / 3, 1 / 2, 2 / 3)  # of one usual resolution to another


def receive(file: Path, device: str, plan: Plan, *, feeder: bool, warnings: list[str]) -> Page:
    """The page, with the resolution that it really has."""
    try:
        pixels = first_raster(file).pixels  # its dpi tag is the least reliable witness
    except InputError as error:
        if "over the limit" in str(error):
            raise InputError(str(error).replace(str(file), device)) from error
        raise Fault.CUT.at(device) from error
    with file.open("rb") as opened:
        is_jpeg = opened.read(2) == b"\xff\xd8"
    if is_jpeg:
        warnings.append(f"{device}: sent JPEG, which blurs fine cells; switch off compression in its driver")
    if plan.dpi is None:
        return Page(pixels, 1, None)
    pixels = _without_padding(pixels, device, plan.dpi[0], warnings)
    scale = _scale(pixels, device, plan, feeder, warnings)
    return square(Raster(pixels, (plan.dpi[0] * scale, plan.dpi[1] * scale)), 1)


def _without_padding(pixels: np.ndarray, device: str, dpi: float, warnings: list[str]) -> np.ndarray:
    """Given an image at too low a resolution, sane-airscan fills the rest of the page with pure white."""
    if "airscan:" not in device:
        return pixels
    rows, columns = (np.flatnonzero(pixels.min(axis) < 255) for axis in (1, 0))
    if not rows.size:
        return pixels
    height, width = rows[-1] + 1, columns[-1] + 1
    down, across = height / pixels.shape[0], width / pixels.shape[1]
    shrunk = any(abs(across - fraction) < 0.002 and abs(down - fraction) < 0.002 for fraction in _FRACTIONS)
    # Paper is seldom pure white, so the edge of the true image shows all the way down.
    if shrunk and (pixels[:height, width - 1] < 255).mean() > 0.5:
        return pixels[:height, :width]
    if max(across, down) <= 0.505:
        warnings.append(
            f"{device}: all but the top left quarter is pure white; "
            f"unless the page is that small, the scanner sent less than {dpi:g} dpi"
        )
    return pixels


def _scale(pixels: np.ndarray, device: str, plan: Plan, feeder: bool, warnings: list[str]) -> float:
    """The true resolution over the promised one, from the size of the image."""
    if plan.size is None or plan.dpi is None:
        return 1
    height, width = pixels.shape
    across, down = width / plan.size[0], height / plan.size[1]
    # A feeder stops at the end of the sheet, and some also trim its sides.
    if abs(across - 1) <= _TOLERANCE and (feeder or abs(down - 1) <= _TOLERANCE):
        return 1
    if abs(down / across - 1) <= _TOLERANCE or (feeder and not 0.67 < across < 1):
        warnings.append(
            f"{device}: sent about {plan.dpi[0] * across:.0f} dpi, not {plan.dpi[0]:g}; "
            "if the seal does not read, try another --dpi or --backend"
        )
        return across
    warnings.append(
        f"{device}: sent {width} x {height} pixels, not {plan.size[0]} x {plan.size[1]}; "
        "check that the whole page is there"
    )
    return 1
