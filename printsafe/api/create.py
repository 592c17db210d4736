"""Make a job from a photo and a mark."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.files.images import encode_png, load_picture
from printsafe.files.tables.spreadsheets import field_name
from printsafe.halftone import scores
from printsafe.issuing.photos.portrait import colour_portrait
from printsafe.issuing.recipe import plan_recipe
from printsafe.issuing.seal.composing import Subject, compose
from printsafe.issuing.seal.grain import require_grain
from printsafe.issuing.seal.sealing import imprint, make_seal, new_secret
from printsafe.issuing.seal.signature import fields_to_sign, message_bytes, signed, unsigned_warnings
from printsafe.issuing.seal.sizing import choose_design
from printsafe.languages.dates import written_out
from printsafe.records.document_record import of_pdf
from printsafe.records.job import require_free, save_job
from printsafe.records.key_file import Passphrase, key_warnings
from printsafe.report.preview import preview
from printsafe.typesetting.design import Design, seal_size
from printsafe.typesetting.fonts import tidy_text
from printsafe.typesetting.paper import to_mm
from printsafe.typesetting.sheet import Sheet, open_sheet


class _Unchosen(str):
    """A default that can be told from the same value given on purpose."""


_USUAL_METHOD = _Unchosen("cadeed-ni")  # or refined, for a compact seal


@dataclass(frozen=True)
class Created:
    """A new job. `cells` is the share's width and height, and `size_mm` the seal's. Scores are before printing."""

    job: Path
    id: str
    cells: tuple[int, int]
    size_mm: tuple[float, float]
    printer_dpi: int
    cell_dots: float
    strength: float
    cdr: float
    cb_cdr: float
    warnings: tuple[str, ...]


def create(
    cover: StrPath | None,
    output: StrPath,
    *,
    mark: StrPath | None = None,
    text: str | None = None,
    cover2: StrPath | None = None,
    film: StrPath | None = None,
    method: str = _USUAL_METHOD,
    strength: float | None = None,
    target_cb_cdr: float | None = None,
    decode: str | None = None,
    kernel: str = "floyd-steinberg",
    squeeze: bool = False,
    cells: int | None = None,
    printer_dpi: int | None = None,
    cell_dots: int | None = None,
    cell_dpi: float | None = None,
    profile: StrPath | None = None,
    copy_check: bool = False,
    paper: str = "a4",
    template: StrPath | None = None,
    stamp: StrPath | None = None,
    page: int | None = None,
    at: tuple[float, float] | None = None,
    fields: Mapping[str, str] | None = None,
    font: StrPath | Sequence[StrPath] | None = None,
    logo: StrPath | None = None,
    check_url: str | None = None,
    language: StrPath | None = None,
    compact: bool = False,
    sign: StrPath | None = None,
    passphrase: Passphrase = None,
    seed: int | None = None,
    force: bool = False,
) -> Created:
    """Hide the image `mark`, or `text`, in two halftones of `cover`, and write them as a job in the folder `output`.

    The options are those of `printsafe create`. With a `cover` of None, a compact seal shows a rosette. Raises
    InputError for anything that cannot be used, and then writes nothing.
    """
    if (mark is None) == (text is None):
        raise InputError("the mark comes from an image or from text; give either --mark or --text")
    if film is not None and cover2 is not None:
        raise InputError("--film fixes share 2, so --cover2 has no use; give one of them")
    folder = Path(output)
    require_free(folder, force=force)
    recipe = plan_recipe(
        method=None if method is _USUAL_METHOD else method, strength=strength, target_cb_cdr=target_cb_cdr,
        decode=decode, kernel=kernel, squeeze=squeeze, cells=cells, printer_dpi=printer_dpi, cell_dots=cell_dots,
        cell_dpi=cell_dpi, copy_check=copy_check, profile=profile, film=film, font=font, logo=logo,
        check_url=check_url, language=language, compact=compact or cover is None, template=template,
        sign=sign, passphrase=passphrase,
    )  # fmt: skip
    design = choose_design(
        recipe, paper=paper, template=template, usual_template="sheet", stamp=stamp, page=page, at=at
    )
    pages = _pages(design, paper, recipe.printer_dpi)
    values, headings = _checked_fields(fields or {}, design)
    values = {name: written_out(value, recipe.house.language) for name, value in values.items()}

    subject = Subject(
        name="the rosette" if cover is None else f"{cover}" if cover2 is None else f"{cover} or {cover2}",
        photo=None if cover is None else load_picture(cover),
        mark=text or "" if mark is None else load_picture(mark),
        photo2=None if cover2 is None else load_picture(cover2),
    )
    secret = new_secret(seed)
    if recipe.key:
        recipe = replace(recipe, message_bytes=message_bytes(design, values, headings, None))
    pictures, layout, doubts = compose(subject, recipe, [page for page, _ in pages.values()], secret)
    (chosen := design.for_seal(layout, recipe.cell_dots)).check_fields(values, headings)
    printed = fields_to_sign(chosen, values, headings, None, layout) if recipe.key else values
    issued, used = make_seal(pictures, layout, recipe, secret, values)
    issued = replace(issued, headings=headings)
    require_grain(issued.share1, subject.name)
    issued = signed(issued, recipe.key, printed) if recipe.key else issued

    shown = scores.decode(issued.share1, issued.share2, issued.decode)
    cdr, cb_cdr = scores.cdr(shown, pictures.mark), scores.cb_cdr(shown, pictures.mark)
    warnings = [*recipe.warnings, *doubts.values(), *design.warnings(layout, recipe.cell_dots)]
    warnings += [*unsigned_warnings(values, printed, headings), *key_warnings(sign)]
    dots = design.portrait_dots
    portrait = colour_portrait(cover, dots, recipe.printer_dpi) if cover is not None and dots else None
    with ThreadPoolExecutor(2) as threads:  # one compresses while the other sets type
        drafts = {
            name: threads.submit(page.render, [replace(imprint(issued, share), portrait=portrait)])
            for name, (page, share) in pages.items()
        }
        picture = encode_png(preview(pictures, issued, cb_cdr=cb_cdr, film=film is not None))
        files = {name: draft.result() for name, draft in drafts.items()} | {"preview.png": picture}
    notes = {"method": recipe.method, "strength": used, "kernel": kernel, "cdr": cdr, "cb_cdr": cb_cdr}
    is_document = stamp is not None or recipe.compact  # otherwise the seal may be cut out, and put on any page
    record = of_pdf(files["share1.pdf"], design.places([imprint(issued, 1)]))[0] if is_document else None
    save_job(folder, issued, secret, notes=notes, files=files, force=force, document=record)

    width, height = (round(to_mm(dots, recipe.printer_dpi), 1) for dots in seal_size(layout, recipe.cell_dots))
    return Created(
        job=folder,
        id=issued.id,
        cells=(layout.width, layout.height),
        size_mm=(width, height),
        printer_dpi=recipe.printer_dpi,
        cell_dots=recipe.cell_dots,
        strength=used,
        cdr=cdr,
        cb_cdr=cb_cdr,
        warnings=tuple(warnings),
    )


def _pages(design: Design, paper: str, dpi: int) -> dict[str, tuple[Design, int]]:
    """Each PDF of a job, with its design and its share. Share 2 must never pass for a second certificate."""
    serves_both = isinstance(design, Sheet) and design.names_the_share
    return {
        "share1.pdf": (design, 1),
        "share2.pdf": (design if serves_both else open_sheet("sheet", paper, dpi), 2),
        "share2-film.pdf": (open_sheet("film", paper, dpi), 2),
    }


def _checked_fields(fields: Mapping[str, str], design: Design) -> tuple[dict[str, str], dict[str, str]]:
    """The values under the fields' names, and the headings that were typed with capitals."""
    typed = {field_name(tidy_text(name, "--field")): name for name in fields}
    if "" in typed or len(typed) < len(fields):
        raise InputError("--field: a name is empty or given twice; give each as NAME=VALUE, once")
    design.require_columns(typed, "--field")
    values = {name: tidy_text(str(fields[heading]), f"--field {heading}") for name, heading in typed.items()}
    return values, {name: tidy_text(heading, "--field") for name, heading in typed.items() if not heading.islower()}
