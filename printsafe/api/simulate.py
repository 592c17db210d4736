"""Send a PDF through a simulated printer and scanner."""

import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, TiffImagePlugin

from printsafe.channel.ink import screen
from printsafe.channel.profile import load_profile, with_scan_dpi
from printsafe.channel.trip import stacked_trip
from printsafe.channel.wear import worn_trip
from printsafe.characterise.scenes import load_scene, pick_scene
from printsafe.characterise.sweeps import WEAR
from printsafe.errors import InputError
from printsafe.files.atomic import StrPath, refuse_overwrite, write_bytes
from printsafe.files.images import image_format, write_image
from printsafe.files.pdf.pages import page_facts, render_page
from printsafe.frame.layout import Box
from printsafe.halftone import checks
from printsafe.progress import Progress
from printsafe.reader.locate import locate_frames

_MOST_TIFF_PAGES = 50  # the file is put together in memory
_PAGE_SEEDS = 1 << 48  # from one page's seed to the next, so that no page repeats a page of another seed


@dataclass(frozen=True)
class Simulated:
    """The files written. `dpi` is None for a camera, whose pictures have no one resolution."""

    files: tuple[Path, ...]
    pages: int
    printer_dpi: int
    dpi: int | None
    warnings: tuple[str, ...]


def simulate(
    pdf: StrPath,
    output: StrPath,
    *,
    profile: StrPath = "laser",
    seed: int = 0,
    dpi: int | None = None,
    wear: Mapping[str, float] | None = None,
    backgrounds: StrPath | None = None,
    overlay: StrPath | None = None,
    shift: tuple[float, float] = (0.0, 0.0),
    turn: float = 0.0,
    progress: Progress | None = None,
) -> Simulated:
    """Print `pdf` and scan it, as the devices in `profile` would, at `dpi` or else the profile's own resolution.

    Several pages go into one TIFF file, or else into numbered files: scan-1.png, scan-2.png. `overlay` is a PDF that
    is printed on clear film and laid on each page frame to frame, off by `shift` (mm right and down) and `turn`
    (degrees clockwise). `wear` gives amounts by the names of `stress`'s sweeps, and is aimed at each page's first seal.
    A camera sees the photos in the folder `backgrounds` round the sheet.
    """
    devices = with_scan_dpi(load_profile(profile), dpi)
    as_one_file = image_format(output) == "TIFF"
    refuse_overwrite(output, [pdf, overlay, profile])
    offset = complex(*(checks.number(mm, "--shift", -100, 100) for mm in shift))
    turn = checks.number(turn, "--turn", -180, 180)
    if overlay is None and (offset or turn):
        raise InputError("--shift and --turn misalign a film; name it with --overlay")
    amounts = _checked_wear(wear or {})
    if overlay is not None and (amounts or backgrounds):
        raise InputError("--overlay lays a film on a clean page; leave out --wear and --backgrounds")
    if seed < 0:
        raise InputError(f"--seed {seed}: out of range; give a whole number from 0")
    sealed = [page.printer_dpi for page in page_facts(pdf)]
    if as_one_file and len(sealed) > _MOST_TIFF_PAGES:
        raise InputError(f"{output}: one TIFF takes {_MOST_TIFF_PAGES} pages, not {len(sealed)}; end the name in .png")
    usual_dpi = next(filter(None, sealed), devices.printer.dpi)

    def scans() -> Iterator[np.ndarray]:
        for index, made_for in enumerate(sealed):
            if progress:
                progress(index, len(sealed))
            printer_dpi, page_seed = made_for or usual_dpi, seed + index * _PAGE_SEEDS
            dots = screen(render_page(pdf, printer_dpi, page=index + 1))
            if overlay is None:
                file = pick_scene(backgrounds, seed + index)
                box, scene = _first_seal(dots) if amounts else None, None if file is None else load_scene(file)
                yield worn_trip(dots, printer_dpi, devices, page_seed, amounts, box=box, scene=scene)
                continue
            film = screen(render_page(overlay, printer_dpi))
            film, gap = _line_up(dots, film, turn, f"{pdf}, page {index + 1}", f"{overlay}")
            move = gap * 25.4 / printer_dpi + offset
            yield stacked_trip(
                dots, film, printer_dpi, devices, page_seed, shift_mm=(move.real, move.imag), turn_deg=turn
            )

    tag = None if devices.camera else devices.scanner.dpi
    files = _write_tiff(Path(output), scans(), tag) if as_one_file else _write(Path(output), scans(), len(sealed), tag)
    warnings = () if any(sealed) else (f"{pdf}: has no seal, so it was printed at the profile's {usual_dpi} dpi",)
    return Simulated(files, len(sealed), usual_dpi, tag, warnings)


def _checked_wear(wear: Mapping[str, float]) -> dict[str, float]:
    names = [checks.choice(name, "kind of wear", tuple(WEAR)) for name in wear]
    ranges = {name: (min(WEAR[name].values) / 2, 2 * max(WEAR[name].values)) for name in names}
    return {name: checks.number(wear[name], f"--wear {name}", *ranges[name]) for name in names}


def _first_seal(dots: np.ndarray) -> Box | None:
    frames, _ = locate_frames(dots)
    return Box(*cv2.boundingRect(frames[0].corners.astype(np.int32))) if frames else None


def _line_up(dots: np.ndarray, film: np.ndarray, turn: float, name: str, film_name: str) -> tuple[np.ndarray, complex]:
    """The film, turned over if it is mirrored, and the move in dots that centres its frame on the page's."""
    centre, is_mirrored = _first_frame(dots, name)
    film_centre, film_is_mirrored = _first_frame(film, film_name)
    if is_mirrored != film_is_mirrored:
        film, film_centre = film[:, ::-1], -film_centre.conjugate()
    return film, centre - film_centre * np.exp(1j * np.radians(turn))


def _first_frame(dots: np.ndarray, name: str) -> tuple[complex, bool]:
    """Where a page's first frame lies, in dots from the page's middle, and whether it is mirrored."""
    frames, _ = locate_frames(dots)
    if not frames:
        raise InputError(f"{name}: no seal to line up; stack two PDFs of one job")
    corners = frames[0].corners @ [1, 1j]
    is_mirrored = ((corners[3] - corners[0]) / (corners[1] - corners[0])).imag < 0
    return corners.mean() - complex(*dots.shape[::-1]) / 2, is_mirrored


def _write(output: Path, scans: Iterator[np.ndarray], count: int, dpi: int | None) -> tuple[Path, ...]:
    numbered = (output.with_stem(f"{output.stem}-{number:0{len(str(count))}}") for number in range(1, count + 1))
    files = (output,) if count == 1 else tuple(numbered)
    for file, scan in zip(files, scans, strict=True):
        write_image(file, scan, dpi=dpi)
    return files


def _write_tiff(output: Path, scans: Iterator[np.ndarray], dpi: int | None) -> tuple[Path, ...]:
    buffer = io.BytesIO()
    with TiffImagePlugin.AppendingTiffWriter(buffer) as tiff:
        for scan in scans:
            Image.fromarray(scan).save(tiff, "TIFF", compression="tiff_adobe_deflate", dpi=dpi and (dpi, dpi))
            tiff.newFrame()
    write_bytes(output, buffer.getvalue())
    return (output,)
