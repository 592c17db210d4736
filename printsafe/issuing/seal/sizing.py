"""Chooses the page, and a size of share that fits it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.frame.header import plan_header
from printsafe.frame.layout import MAX_SIGNED_CELLS, Layout, with_signed_ring
from printsafe.halftone import checks
from printsafe.issuing.recipe import Recipe
from printsafe.limits import MAX_CELLS, MAX_PIXELS
from printsafe.typesetting.design import Design, Window, fits, footprint
from printsafe.typesetting.paper import PAPERS, to_mm
from printsafe.typesetting.pictures import is_pdf
from printsafe.typesetting.sheet import open_sheet

USUAL_CELLS = 512
_COMPACT_MM = 50  # the longest picture with a thin frame; a larger one curls more, and needs the wide frame's hold
_MOST_CROPPED = 0.25  # of a photo, to give it the window's shape; one that would lose more is shown whole


def choose_design(
    recipe: Recipe,
    *,
    paper: str,
    template: StrPath | None,
    usual_template: str,
    stamp: StrPath | None,
    page: int | None,
    at: tuple[float, float] | None,
) -> Design:
    """The template or the user's PDF that share 1 goes on."""
    checks.choice(paper, "paper", tuple(PAPERS))
    if stamp is None:
        if page is not None or at is not None:
            raise InputError("--page and --at place a seal on your own PDF; name it with --stamp")
        if template is not None and is_pdf(Path(template)):
            from printsafe.typesetting.pdf_design.reading import open_design

            return open_design(Path(template), recipe.printer_dpi, recipe.house)
        return open_sheet(usual_template if template is None else template, paper, recipe.printer_dpi, recipe.house)
    if template is not None:
        raise InputError("--template and --stamp were both given; give one of them")
    from printsafe.typesetting.stamp import open_stamp

    return open_stamp(stamp, 1 if page is None else page, at, recipe.printer_dpi, recipe.house)


def plan_size(photo_shape: tuple[int, ...] | None, recipe: Recipe, designs: Sequence[Design], name: str) -> Layout:
    """The layout for the photo `name`, or with no shape for a rosette.

    It is as wide as was asked for; or else it fills the page's compact window, or has the usual width, or the widest
    that fits.
    """
    aspect = 1.0 if photo_shape is None else photo_shape[0] / photo_shape[1]
    window = designs[0].window if recipe.compact else None
    recipe = replace(recipe, compact=window is not None)
    if recipe.film:
        layout = recipe.film.layout or _layout(recipe.film.share.shape, replace(recipe, compact=False))
        if tight := _too_small(designs, layout, recipe):
            raise InputError(f"{_misfit(name, layout, recipe, tight)}; use a roomier page, or a smaller film")
        return layout
    if window and recipe.cells is None:
        return _in_window(window, None if photo_shape is None else aspect, recipe, designs, name)
    width = recipe.cells or designs[0].usual_cells or USUAL_CELLS
    layout = _layout(_shape(width, aspect), recipe)
    tight = _too_small(designs, layout, recipe)
    if tight is None:
        return layout
    widest = _widest(width, aspect, recipe, designs)
    if widest and recipe.cells is None:
        return widest
    remedies = [f"--cells {widest.width}"] if widest else []
    if dots := _coarsest(layout, recipe, designs):
        remedies.append(f"--cell-dots {dots}")
    remedy = f"it would fit with {' or with '.join(remedies)}" if remedies else "crop the photo, or use smaller cells"
    raise InputError(f"{_misfit(name, layout, recipe, tight)}; {remedy}")


def _in_window(window: Window, aspect: float | None, recipe: Recipe, designs: Sequence[Design], name: str) -> Layout:
    across, down = window.rosette if aspect is None else window.photo
    if aspect is None or min(aspect * across / down, down / across / aspect) >= 1 - _MOST_CROPPED:
        aspect = down / across
    widest = max(1, round(min(across, down / aspect) / recipe.cell_mm))
    for width in range(widest, widest // 2, -1):  # a copy patch, or larger cells, may need some of the picture's room
        layout = _layout(_shape(width, aspect), recipe)
        if fits(layout, recipe.cell_dots, window.room) and not _too_small(designs, layout, recipe):
            return layout
    layout = _layout(_shape(widest, aspect), recipe)
    if tight := _too_small(designs, layout, recipe):
        raise InputError(f"{_misfit(name, layout, recipe, tight)}; use smaller cells, or a roomier place")
    return layout


def _shape(width: int, aspect: float) -> tuple[int, int]:
    return max(1, round(width * aspect)), width


def _layout(shape: tuple[int, ...], recipe: Recipe) -> Layout:
    thin = recipe.compact and max(shape) * recipe.cell_mm <= _COMPACT_MM
    layout = plan_header("", 1, shape, recipe.cell_mm, patch=recipe.copy_check, thin=thin).layout
    return with_signed_ring(layout, recipe.message_bytes) if recipe.key else layout


def _too_small(designs: Sequence[Design], layout: Layout, recipe: Recipe) -> Design | None:
    if _is_past_limits(layout, recipe):
        return designs[0]
    return next((design for design in designs if not fits(layout, recipe.cell_dots, design.room)), None)


def _is_past_limits(layout: Layout, recipe: Recipe) -> bool:
    rows, columns = layout.shape
    return max(layout.width, layout.height) > _most_cells(layout) or rows * columns * recipe.cell_dots**2 > MAX_PIXELS


def _most_cells(layout: Layout) -> int:
    return MAX_SIGNED_CELLS if layout.is_signed else MAX_CELLS


def _widest(below: int, aspect: float, recipe: Recipe, designs: Sequence[Design]) -> Layout | None:
    across, down = (min(lengths) / recipe.cell_dots for lengths in zip(*(d.room for d in designs), strict=True))
    start = int(min(below, across, down / aspect + 1))
    layouts = (_layout(_shape(width, aspect), recipe) for width in range(start, 0, -1))
    return next((layout for layout in layouts if not _too_small(designs, layout, recipe)), None)


def _coarsest(layout: Layout, recipe: Recipe, designs: Sequence[Design]) -> int | None:
    """The most dots a cell at which this many cells fit, if that is not too fine to recommend."""
    for dots in range(int(recipe.cell_dots), 0, -1):
        finer = replace(recipe, cell_dots=dots, profile=None)
        if not finer.warnings and not _too_small(designs, _layout((layout.height, layout.width), finer), finer):
            return dots
    return None


def _misfit(name: str, layout: Layout, recipe: Recipe, design: Design) -> str:
    def in_mm(size: Sequence[float]) -> str:
        return " × ".join(f"{to_mm(dots, recipe.printer_dpi):.0f}" for dots in size)

    seal = f"{name}: a seal of {layout.width} × {layout.height} cells does not fit"
    if max(layout.width, layout.height) > _most_cells(layout):
        return f"{seal} the limit of {_most_cells(layout)} cells a side"
    needed = in_mm(footprint(layout, recipe.cell_dots))
    return f"{seal} {design.name}, as it takes {needed} mm and there is room for {in_mm(design.room)} mm"
