"""What can be saved of a PDF that is cut short or damaged. pdfium would show a page's remains without a word."""

import io
import re
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple

import pikepdf

from printsafe.files.pictures.decoding import quietly

FAULTS = (pikepdf.PdfError, pikepdf.PasswordError, AttributeError, LookupError, RuntimeError, TypeError, ValueError)
"""An object of the wrong kind surfaces from pikepdf as any of these."""

_OBJECT = re.compile(rb"(?<!\d)(\d{1,7}) \d obj(.*?)(?:stream|endobj|\Z)", re.DOTALL)
_REFERENCE = re.compile(rb"(?<!\d)(?<!/Length )(?<!/Metadata )(\d{1,7}) 0 R")  # those two can be done without
_DEEPEST = 32  # levels of the page tree; more is a loop
_OURS = "/Makeshift"  # marks the objects of `_bare_ending`


class Repaired(NamedTuple):
    """A sound PDF with a blank page in the place of each `lost` one. Unless `counted`, more may be missing."""

    file: BinaryIO
    lost: frozenset[int]
    counted: bool


def repair(data: bytes) -> Repaired | None:
    """The pages that are left, or None if there are none."""
    whole_objects = data[: data.rfind(b"endobj") + 6]
    references = _references(whole_objects)
    cut = set(_references(data[len(whole_objects) :]))  # qpdf would take what is left of a stream for all of it
    for attempt in data, whole_objects + _bare_ending(1 + max((0, *cut, *references))):
        try:
            with quietly(), pikepdf.open(io.BytesIO(attempt), inherit_page_attributes=False) as pdf:
                if repaired := _rebuild(pdf, references, _incomplete(pdf, references, cut)):
                    return repaired
        except FAULTS:
            continue
    return None


def page_is_whole(file: BinaryIO, index: int) -> bool:
    """False if the page calls for something that the file does not hold."""
    try:
        with quietly(), pikepdf.open(file) as pdf:
            page = pdf.pages[index].obj
            # A blank page has no contents, and qpdf shows lost contents in the same way, but with a warning.
            if "/Contents" not in page:
                return not pdf.get_warnings()
            return _draws_whole(page, page.get("/Resources"), set(), set())
    except FAULTS:
        return True  # pdfium opens some files that qpdf does not


def _bare_ending(first: int) -> bytes:
    """A catalogue with one page, and a trailer: with these qpdf lists the objects of a file that has lost its own."""
    bodies = (
        f"/Type/Catalog/Pages {first + 1} 0 R",
        f"/Type/Pages/Kids[{first + 2} 0 R]/Count 1",
        f"/Type/Page/Parent {first + 1} 0 R/MediaBox[0 0 72 72]/Resources<<>>",
    )
    objects = "".join(f"\n{number} 0 obj <<{body}{_OURS} true>> endobj" for number, body in enumerate(bodies, first))
    return f"{objects}\ntrailer <</Root {first} 0 R/Size {first + 3}>>\n".encode()


def _references(data: bytes) -> dict[int, list[int]]:
    """The objects in the order of the file, each with those that it names. qpdf drops a name whose object is lost."""
    return {int(found[1]): list(map(int, _REFERENCE.findall(found[2]))) for found in _OBJECT.finditer(data)}


def _incomplete(pdf: pikepdf.Pdf, references: dict[int, list[int]], cut: set[int]) -> set[int]:
    """The objects that need a lost one, such as an image without its mask or its colours."""
    named = {number for numbers in references.values() for number in numbers}
    found: set[int] = set()
    latest = cut | {number for number in named if pdf.get_object(number, 0) is None}
    while latest:
        found |= latest
        latest = {number for number, needs in references.items() if number not in found and latest.intersection(needs)}
    return found


def _rebuild(pdf: pikepdf.Pdf, references: dict[int, list[int]], incomplete: set[int]) -> Repaired | None:
    nodes = [item for item in pdf.objects if isinstance(item, pikepdf.Dictionary) and _OURS not in item]
    roots: list[Any] = [node for node in nodes if _is(node, "/Pages") and "/Parent" not in node]
    if _OURS not in pdf.Root:
        roots.insert(0, pdf.Root.Pages)
    listed = next((pages for root in roots if (pages := list(_leaves(root, set())))), [])
    place = {number: place for place, number in enumerate(references)}
    pages = listed or sorted((node for node in nodes if _is(node, "/Page")), key=lambda at: place.get(at.objgen[0], 0))
    lost = frozenset(index for index, page in enumerate(pages) if not _survives(page, incomplete))
    if len(lost) == len(pages):
        return None
    blank = {"/Type": pikepdf.Name.Page, "/MediaBox": [0, 0, 72, 72]}
    kids = [pdf.make_indirect(pikepdf.Dictionary(blank)) if index in lost else page for index, page in enumerate(pages)]
    pdf.Root.Pages = pdf.make_indirect(pikepdf.Dictionary(Type=pikepdf.Name.Pages, Kids=kids, Count=len(kids)))
    file = io.BytesIO()
    as_stored = pikepdf.StreamDecodeLevel.none
    pdf.save(file, compress_streams=False, stream_decode_level=as_stored, fix_metadata_version=False)
    return Repaired(file, lost, bool(listed))


def _is(node: Any, kind: str) -> bool:
    return node.get("/Type") == pikepdf.Name(kind)


def _leaves(node: Any, seen: set[tuple[int, int]]) -> Iterator[Any]:
    """The pages in order, with None for each that is gone."""
    if not isinstance(node, pikepdf.Dictionary):
        yield None
    elif "/Kids" not in node:
        yield node
    elif node.objgen not in seen:
        seen.add(node.objgen)
        for kid in node.Kids:
            yield from _leaves(kid, seen)


def _inherited(page: Any, key: str) -> Any:
    for _ in range(_DEEPEST):
        if not isinstance(page, pikepdf.Dictionary):
            break
        if key in page:
            return page[key]
        page = page.get("/Parent")
    return None


def _survives(page: Any, incomplete: set[int]) -> bool:
    placed = _inherited(page, "/MediaBox") is not None
    return placed and "/Contents" in page and _draws_whole(page, _inherited(page, "/Resources"), incomplete, set())


def _draws_whole(owner: Any, resources: Any, incomplete: set[int], checked: set[tuple[int, int]]) -> bool:
    """Whether the instructions of a page or form decode, and each image, form and font that they name is there."""
    contents = owner if isinstance(owner, pikepdf.Stream) else owner.Contents
    try:
        for stream in contents if isinstance(contents, pikepdf.Array) else [contents]:
            if stream.objgen[0] in incomplete:
                return False
            stream.read_bytes()
        for operands, operator in pikepdf.parse_content_stream(owner, "Do Tf"):  # type: ignore[misc]
            item = resources["/XObject" if str(operator) == "Do" else "/Font"][operands[0]]
            if str(operator) == "Tf" or item.objgen in checked:
                continue
            checked.add(item.objgen)
            if item.Subtype == pikepdf.Name.Form:
                if not _draws_whole(item, item.get("/Resources", resources), incomplete, checked):
                    return False
            elif item.objgen[0] in incomplete or not item.read_raw_bytes():
                return False
    except FAULTS:
        return False
    return True
