"""TIFF files, in which one page may be damaged and the others whole."""

import os
import warnings
from functools import partial
from typing import Any, BinaryIO

import numpy as np
from PIL.TiffImagePlugin import MM, OPEN_INFO, TiffImageFile

from printsafe.files.memory import InputFile
from printsafe.files.pictures.decoding import PageReader, Raster, check_pages, check_size, damaged, lost_page
from printsafe.files.pictures.kinds import RAW, not_read
from printsafe.files.pictures.rasters import ORIENTATION, claimed_dpi, decoding, has_colour, is_deep, pixels_of

_SUBFILE_TYPE, _PHOTOMETRIC, _X_RESOLUTION, _Y_RESOLUTION = 254, 262, 282, 283
_STRIPS, _TILES = (273, 279), (324, 325)  # the tags of their offsets and lengths
_THUMBNAIL_OR_MASK = 0b101
_SUB_DIRECTORIES, _DNG_VERSION = 330, 50706
_SENSOR_DATA = 32803, 34892  # photometric interpretations

# Pillow knows 16-bit grey with white as zero in the other byte order only.
OPEN_INFO.setdefault((MM, 0, (1,), 1, (16,), ()), ("I;16B", "I;16B"))


class _Tiff(TiffImageFile):
    """Steps over a directory that makes no sense, where Pillow would give up on the file."""

    understood = True

    def _setup(self) -> None:
        try:
            super()._setup()
            self.understood = True
        except Exception:  # a damaged directory can raise nearly anything
            self.understood, self._mode, self._size = False, "L", (1, 1)


def tiff_pages(path: InputFile, file: BinaryIO) -> list[PageReader]:
    """The pages, and one more if the chain of directories breaks off, which stands for all that are lost."""
    with decoding(path, "TIFF"):
        frames, complete = _list_frames(path, file)
        file.seek(0)
        image = _Tiff(file)
    if _is_camera_raw(image.tag_v2):
        raise not_read(path, RAW)
    pages: list[PageReader] = [partial(_read_page, path, file, image, frame) for frame in frames]
    return pages if complete else [*pages, lost_page(path, "TIFF", and_the_rest=True)]


def _is_camera_raw(tags: Any) -> bool:
    """An upload has no name to tell it by. Most makers put a preview first, with the sensor's data under it."""
    is_preview = tags.get(_SUBFILE_TYPE) == 1 and _SUB_DIRECTORIES in tags
    return is_preview or _DNG_VERSION in tags or tags.get(_PHOTOMETRIC) in _SENSOR_DATA


def _list_frames(path: InputFile, file: BinaryIO) -> tuple[list[int], bool]:
    frames: list[int] = []
    with warnings.catch_warnings():
        # Pillow takes a directory that is cut off for the last one, and only warns.
        warnings.filterwarnings("error", "Corrupt EXIF data|Truncated File Read")
        file.seek(0)
        image = _Tiff(file)
        while True:
            if not image.tag_v2.get(_SUBFILE_TYPE, 0) & _THUMBNAIL_OR_MASK:
                frames.append(image.tell())
            check_pages(path, max(len(frames), image.tell() // 3))
            try:
                image.seek(image.tell() + 1)
            except EOFError:
                return frames or [0], True
            except (UserWarning, OSError, ValueError, OverflowError):
                return frames, False


def _read_page(path: InputFile, file: BinaryIO, image: Any, frame: int, colour: bool) -> Raster:
    with decoding(path, "TIFF"):
        try:
            image.seek(frame)
            if not image.understood:
                raise damaged(path, "TIFF")
            check_size(path, *image.size)
            return _read_frame(path, file, image, colour)
        finally:
            image.im = None  # Pillow's copy of the page, up to four times the size of ours


def _read_frame(path: InputFile, file: BinaryIO, image: Any, colour: bool) -> Raster:
    tags = image.tag_v2
    offsets, lengths = (tags.get(tag, ()) for tag in (_TILES if _TILES[0] in tags else _STRIPS))
    size = file.seek(0, os.SEEK_END)
    if image.use_load_libtiff and any(start + length > size for start, length in zip(offsets, lengths, strict=False)):
        raise damaged(path, "TIFF")
    # Pillow turns a TIFF page upright as it loads it, but not its resolution.
    dpi = claimed_dpi(image) if _X_RESOLUTION in tags and _Y_RESOLUTION in tags else None
    if dpi and tags.get(ORIENTATION) in (5, 6, 7, 8):
        dpi = dpi[1], dpi[0]
    pixels = pixels_of(path, image, colour)
    if is_deep(image) and tags.get(_PHOTOMETRIC) == 0:  # Pillow inverts only up to 8 bits
        np.invert(pixels, out=pixels)
    return Raster(pixels, dpi, has_colour(image))
