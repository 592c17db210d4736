"""Whether the data of an image in a PDF is whole. pdfium paints over what is missing without a word."""

import io
import zlib
from dataclasses import replace

import pypdfium2 as pdfium

from printsafe.files.memory import InputFile
from printsafe.files.pdf.layers import Layer
from printsafe.files.pictures.decoding import Damaged, check_size, damaged


def whole_layer(path: InputFile, layer: Layer) -> Layer:
    """The layer, with its true height if a feeder gave it another. Raises InputError if its data ends early."""
    filters = layer.image.get_filters()
    if filters[-1:] == ["DCTDecode"]:
        return _whole_jpeg(path, layer)
    check_size(path, layer.width, layer.height)
    data = memoryview(layer.image.get_data()).cast("B")
    if not (_inflates(data, layer.height) if filters == ["FlateDecode"] else len(data)):
        raise damaged(path, "PDF")
    return layer


def _whole_jpeg(path: InputFile, layer: Layer) -> Layer:
    from printsafe.files.pictures.jpeg import decode_jpeg
    from printsafe.files.pictures.jpeg_layout import is_coarsely_quantised, read_layout

    stored = bytes(layer.image.get_data(decode_simple=True))
    try:
        data, _ = decode_jpeg(path, stored, "eighth", rows=layer.height)
    except Damaged as error:
        raise damaged(path, "PDF") from error
    if not data.startswith(stored) and (layout := read_layout(data)):
        layer.image.load_jpeg(io.BytesIO(data), inline=True)
        # The rows keep their pitch, and hang from the image's top edge.
        share = layout.height / layer.height
        layer.image.set_matrix(pdfium.PdfMatrix(1, 0, 0, share, 0, 1 - share).multiply(layer.image.get_matrix()))
        layer = replace(layer, width=layout.width, height=layout.height)
    check_size(path, layer.width, layer.height)
    return replace(layer, is_compressed=is_coarsely_quantised(stored))


def _inflates(data: memoryview, rows: int) -> bool:
    inflater, size = zlib.decompressobj(-zlib.MAX_WBITS), 0  # without the checksum, which some writers get wrong
    try:
        for start in range(2, len(data), 16384):
            size += len(inflater.decompress(data[start : start + 16384]))
    except zlib.error:
        return False
    return inflater.eof or (size > 0 and size % rows == 0)  # some never mark the end, either
