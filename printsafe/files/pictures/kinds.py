"""What kind of picture a file holds, by its first bytes, and which kinds can be read."""

import re
from pathlib import Path

from printsafe.errors import InputError
from printsafe.files.memory import InputFile

SIGNATURE_BYTES = 1024

IMAGE_SUFFIXES = frozenset(
    {".avif", ".bmp", ".gif", ".heic", ".heif", ".hif", ".jfif", ".jp2", ".jpe", ".jpeg", ".jpg", ".pbm"}
    | {".pdf", ".pgm", ".png", ".pnm", ".ppm", ".tif", ".tiff", ".webp"}
)
"""The usual names of the kinds that are read, in lower case. A file is read by its content, whatever its name."""

_READ = {
    "PNG": rb"\x89PNG\r\n\x1a\n",
    "JPEG": rb"\xff\xd8\xff",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "PNM": rb"P[456][\s#]",
    "text PNM": rb"P[123][\s#]",
    "BMP": rb"BM.{12}[\x0c-\x7c]\0\0\0",
    "GIF": rb"GIF8[79]a",
    "WebP": rb"RIFF....WEBP",
    "AVIF": rb"....ftyp(?:m[is]f1(?:....){1,6})?avi[fs]",
    "HEIC": rb"....ftyp(?:he[iv][cxms]|mif1|msf1)",
    "JPEG 2000": rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51",
    "PDF": rb"\s*%PDF-",
}
RAW = "camera RAW"
# Each with its signature, if it has a telling one, and its suffixes.
_NOT_READ = {
    RAW: (
        rb"II\*\0....CR|IIR[OS]|MMOR|IIU\0|II.{4}HEAPCCDR|FUJIFILMCCD|FOVb|\0MRM|....ftypcrx ",
        ".3fr .arw .cr2 .cr3 .crw .dcr .dng .erf .iiq .kdc .mrw .nef .nrw .orf .pef .raf .raw .rw2 .rwl .sr2 .srw .x3f",
    ),
    "Photoshop": (rb"8BPS", ".psb .psd"),
    "GIMP": (rb"gimp xcf", ".xcf"),
    "DjVu": (rb"AT&TFORM", ".djv .djvu"),
    "JPEG XL": (rb"\0\0\0\x0cJXL |\xff\x0a", ".jxl"),
    "JPEG XR": (rb"II\xbc", ".hdp .jxr .wdp"),
    "JBIG": (rb"\x97JB2\r\n", ".jb2 .jbg .jbig .jbig2"),
    "PCX": (rb"\x0a[\0-\x05]\x01[\x01\x02\x04\x08]|\xb1\x68\xde\x3a", ".dcx .pcx"),
    "PAM": (rb"P7\nWIDTH", ".pam"),
    "OpenEXR": (rb"v/1\x01", ".exr"),
    "QOI": (rb"qoif", ".qoi"),
    "DICOM": (rb".{128}DICM", ".dcm"),
    "PostScript": (rb"%!PS|\xc5\xd0\xd3\xc6", ".eps .ps"),
    "Document Imaging": (rb"EP\*\0", ".mdi"),
    "DocuWorks": (None, ".xdw"),
    "PaperPort": (rb"ViG[A-Z]", ".max"),
    "Targa": (None, ".tga"),
    "Windows metafile": (None, ".emf .wmf"),
    "SVG": (None, ".svg"),
    "XPS": (None, ".oxps .xps"),
}
_NOT_READ_BY_SUFFIX = {suffix: kind for kind, (_, suffixes) in _NOT_READ.items() for suffix in suffixes.split()}
PICTURE_SUFFIXES = IMAGE_SUFFIXES.union(_NOT_READ_BY_SUFFIX)


def readable_kind(path: InputFile, start: bytes) -> str:
    """The kind of a file that begins with `start`. Raises InputError unless it is one that can be read."""
    if not start:
        raise InputError(f"{path}: the file is empty; copy or scan it again")
    kind, named = _by_signature(start), _NOT_READ_BY_SUFFIX.get(Path(str(path)).suffix.lower())
    # Most RAW files are TIFF outside, where only a small preview could be read.
    if kind is None or (kind, named) == ("TIFF", RAW):
        kind = named
    if kind in _READ:
        return kind
    if kind:
        raise not_read(path, kind)
    if start.startswith(b"PK\3\4"):
        raise InputError(f"{path}: not an image or a PDF, but an archive or an office file; take the scans out of it")
    if b"%PDF-" in start:  # after a mail or print header
        return "PDF"
    raise InputError(f"{path}: not an image or a PDF; give a PNG, JPEG, HEIC, TIFF, BMP, PNM or PDF file")


def not_read(path: InputFile, kind: str) -> InputError:
    return InputError(f"{path}: {kind} files cannot be read; save it as a PNG, JPEG, TIFF or PDF file")


def is_picture(start: bytes) -> bool:
    """Whether a file that begins so is a picture or a PDF, be it one that can be read or not."""
    kind = _by_signature(start)
    if kind in ("PNM", "text PNM"):  # a note may begin with "P1" too
        return bool(re.match(rb"P\d(?:(?:\s|#[^\n]*\n)+\d+){2}\s", start))
    return kind is not None


def _by_signature(start: bytes) -> str | None:
    signatures = {kind: signature for kind, (signature, _) in _NOT_READ.items() if signature} | _READ
    return next((kind for kind, signature in signatures.items() if re.match(signature, start, re.DOTALL)), None)
