"""From covers, a mark and a secret to a seal."""

import hashlib
import secrets
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from printsafe.frame.header import Header
from printsafe.frame.layout import Layout
from printsafe.frame.patch import patch_dots, patch_style
from printsafe.issuing.recipe import Recipe
from printsafe.records.issued import Issued
from printsafe.records.job import seal_id
from printsafe.typesetting.design import Imprint
from printsafe.typesetting.paper import to_mm

_SECRET_BYTES = 32


@dataclass(frozen=True, eq=False)
class Pictures:
    """What goes into a pair, at one pixel a cell. A `cover2` of None is the same as `cover1`."""

    cover1: np.ndarray
    cover2: np.ndarray | None
    mark: np.ndarray


def new_secret(seed: int | None = None) -> bytes:
    """A fresh secret from the system, or with a seed one that anyone can repeat."""
    if seed is None:
        return secrets.token_bytes(_SECRET_BYTES)
    return hashlib.shake_256(f"printsafe seed {seed}".encode()).digest(_SECRET_BYTES)


def make_seal(
    pictures: Pictures, layout: Layout, recipe: Recipe, secret: bytes, fields: Mapping[str, str]
) -> tuple[Issued, float]:
    """The seal, and the strength that it was embedded at."""
    from printsafe.halftone.embed import embed  # numba is slow to load, and bad input is refused before this

    pair = embed(
        pictures.cover1,
        pictures.cover2,
        pictures.mark,
        method=recipe.method,
        strength=recipe.strength,
        decode=recipe.decode,
        kernel=recipe.kernel,
        key=secret,
        fixed_share=recipe.film.share if recipe.film else None,
        target_cb_cdr=recipe.target_cb_cdr,
    )
    style = patch_style(recipe.printer_dpi) if layout.patch_box else None
    issued = Issued(
        id=seal_id(secret),
        share1=pair.share1,
        share2=pair.share2,
        mark=pictures.mark,
        decode=recipe.decode,
        layout=layout,
        printer_dpi=recipe.printer_dpi,
        cell_dots=recipe.cell_dots,
        patch=None if style is None else patch_dots(secret, style, layout, recipe.cell_dots),
        patch_style=style,
        fields=dict(fields),
    )
    return issued, pair.strength


def imprint(issued: Issued, share: int) -> Imprint:
    """Share 1 or 2, ready to print. Share 2 leaves the patch's place blank, so that the frames line up.

    It carries no message either, since one film may serve many documents.
    """
    header = Header(issued.id, share, issued.layout, to_mm(issued.cell_dots, issued.printer_dpi))
    cells, patch = (issued.share1, issued.patch) if share == 1 else (issued.share2, None)
    message = issued.message if share == 1 and issued.layout.is_signed else None
    return Imprint(header, cells, issued.cell_dots, patch, issued.fields, issued.headings, message)
