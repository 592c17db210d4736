"""Whatever a Python caller gives as a scan or a photo, turned into a file that the decoders can open."""

import io
import os
import sys
from contextlib import suppress
from typing import IO, TYPE_CHECKING, Any, Union

import numpy as np

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.files.memory import InputFile, MemoryFile

if TYPE_CHECKING:
    import PIL.Image

Picture = Union[StrPath, bytes, bytearray, memoryview, IO[bytes], "PIL.Image.Image", np.ndarray, MemoryFile]
"""A path, a file's bytes, an open binary file, a Pillow image, or a `uint8` array of grey, RGB or RGBA pixels."""

_REMEDY = "give a path, a file's bytes, a file opened with 'rb', a Pillow image or a uint8 array"


def is_one_picture(value: object) -> bool:
    """Whether this is of a type that `input_file` takes. Several of those types can also be iterated over."""
    plain = str | os.PathLike | bytes | bytearray | memoryview | np.ndarray | MemoryFile
    return isinstance(value, plain) or _is_image(value) or callable(getattr(value, "read", None))


def input_file(picture: Picture, name: str = "<picture>") -> InputFile:
    """A path as text, or anything else as a MemoryFile, which is called `name` if it has no name of its own.

    Raises InputError for a value of any other type.
    """
    if not is_one_picture(picture):
        raise InputError(f"{name}: a value of type {type(picture).__name__} is not a picture; {_REMEDY}")
    if isinstance(picture, MemoryFile):
        return picture
    if isinstance(picture, str | os.PathLike):
        return _path(os.fsdecode(picture), name)
    if isinstance(picture, bytes | bytearray | memoryview):
        return MemoryFile(name, bytes(picture))
    name = _own_name(picture) or name
    if isinstance(picture, np.ndarray):
        return _image_file(_array_image(picture, name), name)
    return _image_file(picture, name) if _is_image(picture) else MemoryFile(name, _contents(picture, name))


def _is_image(value: object) -> bool:
    pillow = sys.modules.get("PIL.Image")  # nobody has one of its images unless it is loaded
    return pillow is not None and isinstance(value, pillow.Image)


def _path(path: str, name: str) -> str:
    if "\0" in path:
        raise InputError(f"{name}: this text is not a file's name; {_REMEDY}")
    return path


def _own_name(picture: object) -> str | None:
    # In Flask's uploads, `name` is the form's field and `filename` is the file's.
    names = (getattr(picture, attribute, None) for attribute in ("filename", "name"))
    return next((os.fsdecode(name) for name in names if name and isinstance(name, str | os.PathLike)), None)


def _contents(stream: Any, name: str) -> bytes:
    from inspect import iscoroutinefunction

    if iscoroutinefunction(stream.read):
        raise InputError(f"{name}: this file is asynchronous; give its bytes, from `await file.read()`")
    if isinstance(stream, io.TextIOBase):
        raise InputError(f"{name}: the file is open as text; open it with 'rb'")
    with suppress(AttributeError, OSError, ValueError):
        stream.seek(0)  # a buffer that was just written stands at its end; a pipe cannot go back
    try:
        data = stream.read()
    except (OSError, ValueError) as error:
        raise InputError(f"{name}: cannot read ({error}); give a file that is open, with 'rb'") from error
    if not isinstance(data, bytes | bytearray):
        raise InputError(f"{name}: the file does not give bytes; open it with 'rb'")
    return bytes(data)


def _array_image(array: np.ndarray, name: str) -> "PIL.Image.Image":
    from PIL import Image

    if array.dtype != np.uint8 or array.ndim < 2 or array.shape[2:] not in ((), (1,), (3,), (4,)) or not array.size:
        raise InputError(
            f"{name}: an array of {array.dtype} with the shape {array.shape} is not a picture; "
            "give uint8 pixels, as rows by columns, with a last axis of 3 or 4 for RGB or RGBA"
        )
    return Image.fromarray(array[..., 0] if array.shape[2:] == (1,) else array)


def _image_file(image: Any, name: str) -> MemoryFile:
    from printsafe.files.pictures.rasters import as_tiff

    return MemoryFile(name, as_tiff(name, image))
