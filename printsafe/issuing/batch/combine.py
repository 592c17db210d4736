"""Several PDFs as one. Pages are copied as they are, so each seal stays on its printer dots."""

from collections.abc import Iterable
from pathlib import Path

import pikepdf

from printsafe.files.pictures.decoding import damaged, quietly
from printsafe.files.versioned import read_error
from printsafe.typesetting.bitmap import printable_bytes


def combine(paths: Iterable[Path]) -> bytes:
    with quietly(), pikepdf.new() as whole:
        version = whole.pdf_version
        for path in paths:
            try:
                with pikepdf.open(path) as part:
                    version = max(version, part.pdf_version)
                    part.flatten_annotations("print")  # form fields of one name would otherwise share one value
                    whole.pages.extend(part.pages)
                    _keep_layers(part, whole)
            except OSError as error:
                raise read_error(path, error) from error
            except (pikepdf.PdfError, pikepdf.PasswordError) as error:
                raise damaged(path, "PDF") from error
        whole.Root.Version = pikepdf.Name(f"/{version}")
        return printable_bytes(whole)


def _keep_layers(part: pikepdf.Pdf, whole: pikepdf.Pdf) -> None:
    """Without its entry in the catalogue, a layer that is switched off would print."""
    layers = part.Root.get("/OCProperties")
    if not isinstance(layers, pikepdf.Dictionary):
        return
    if "/OCProperties" not in whole.Root:
        whole.Root.OCProperties = pikepdf.Dictionary(OCGs=[], D=pikepdf.Dictionary(OFF=[], AS=[]))
    copied, kept = whole.copy_foreign(part.make_indirect(layers)), whole.Root.OCProperties
    kept.OCGs.extend(copied.get("/OCGs", []))
    for key in ("/OFF", "/AS"):
        kept.D[key].extend(copied.get("/D", pikepdf.Dictionary()).get(key, []))
