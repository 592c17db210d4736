"""What must be known of the user's own PDF before a seal goes on it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pikepdf

from printsafe.errors import InputError
from printsafe.files.pdf.repair import FAULTS
from printsafe.files.pictures.decoding import damaged, quietly
from printsafe.files.versioned import read_error

_PRINTS = 4  # an annotation's flag

Rectangle = tuple[float, float, float, float]


def rectangle(array: pikepdf.Object) -> Rectangle:
    x1, y1, x2, y2 = (float(number) for number in array.as_list())
    return min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2)


def refuse_unstampable(path: Path, pdf: pikepdf.Pdf, page: pikepdf.Page) -> None:
    # A PDF that needs a password to open never gets here. One with an owner's password alone says what it permits.
    if not (pdf.owner_password_matched or (pdf.allow.modify_other and pdf.allow.print_highres)):
        what = "printing at full quality" if pdf.allow.modify_other else "changes"
        raise InputError(f"{path}: the PDF is encrypted, and its owner forbids {what}; ask for a copy that allows it")
    if float(page.obj.get("/UserUnit", 1)) != 1:
        raise InputError(f"{path}: the page has its own unit (UserUnit), which renderers disagree on; export it again")
    # An object's text takes in the dictionaries nested in it, and a signature may be one of those.
    containers = (item for item in pdf.objects if isinstance(item, pikepdf.Dictionary | pikepdf.Array))
    if any(re.search(rb"/ByteRange (\[|\d+ \d+ R)", item.unparse(resolved=True)) for item in containers):
        raise InputError(f"{path}: the PDF is signed, and a seal would break the signature; stamp it before signing")


def drawing_nesting(page: pikepdf.Page) -> tuple[int, int]:
    """How to wrap a page's drawing so that none of its transforms or clips reach the seal, balanced or not."""
    depth = lowest = 0
    for instruction in pikepdf.parse_content_stream(page, "q Q"):
        depth += 1 if str(instruction.operator) == "q" else -1
        lowest = min(lowest, depth)
    return 1 - lowest, 1 - lowest + depth


def printed_annotations(page: pikepdf.Page) -> Iterator[Rectangle]:
    for note in page.obj.get("/Annots", pikepdf.Array()).as_list():
        if (
            isinstance(note, pikepdf.Dictionary)
            and note.get("/Subtype") != "/Link"
            and int(note.get("/F", 0)) & _PRINTS
        ):
            yield rectangle(note.Rect)


@contextmanager
def opened(path: Path) -> Iterator[pikepdf.Pdf]:
    try:
        with quietly(), pikepdf.open(path) as pdf:
            yield pdf
    except InputError:
        raise
    except OSError as error:
        raise read_error(path, error) from error
    except FAULTS as error:
        raise damaged(path, "PDF") from error
