"""An upload on disk: private to this user, and gone as soon as it is answered."""

import hashlib
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any, NamedTuple

from werkzeug.exceptions import RequestEntityTooLarge
from werkzeug.formparser import FormDataParser
from werkzeug.http import parse_options_header

from printsafe.web import limits
from printsafe.web.bodies import Body
from printsafe.web.refusal import Refusal

_FORM = "multipart/form-data"
_BLOCK_BYTES = 1 << 18
_LONGEST_NAME = 255


class Upload(NamedTuple):
    """`name` is what the sender called the file, if it came in a form. It is only ever sent back."""

    path: str
    digest: bytes
    name: str | None


@dataclass(frozen=True)
class Spool:
    """One server's temporary files. They have no folder of their own, which a cleaner would remove while it is idle."""

    folder: str = field(default_factory=tempfile.gettempdir)
    prefix: str = field(default_factory=lambda: f"printsafe-upload-{secrets.token_hex(6)}-")

    @contextmanager
    def receive(self, body: Body, content_type: str) -> Iterator[list[Upload]]:
        """The files of a form in their order, or else the body as one file. Raises a Refusal if there is none."""
        kind, options = parse_options_header(content_type)
        names: dict[str, str | None] = {}
        with ExitStack() as removals:
            with ExitStack() as writing:

                def new_file(filename: str | None = None, **_: Any) -> IO[bytes]:
                    writing.close()  # one at a time is open, however many there are
                    if len(names) == limits.MOST_PAGES:
                        raise Refusal(413, f"the form has over {limits.MOST_PAGES} files; send them in several parts")
                    handle, path = tempfile.mkstemp(prefix=self.prefix, dir=self.folder)
                    removals.callback(Path(path).unlink, missing_ok=True)
                    names[path] = filename and filename[:_LONGEST_NAME]
                    return writing.enter_context(open(handle, "wb"))

                if kind.lower() == _FORM:
                    _parse_form(body, options, new_file)
                else:
                    shutil.copyfileobj(body, new_file(), _BLOCK_BYTES)
            # A browser sends a nameless, empty file for a field that was not filled in.
            uploads = [_upload(path, name) for path, name in names.items() if name != "" or os.path.getsize(path)]
            if not uploads:
                raise Refusal(400, "the form holds no file; send each file as a part that has a filename")
            yield uploads

    def has_room(self) -> bool:
        """Whether the largest upload could be kept now."""
        try:
            with tempfile.TemporaryFile(prefix=self.prefix, dir=self.folder):
                return shutil.disk_usage(self.folder).free >= limits.MOST_BYTES
        except OSError:
            return False

    def sweep(self) -> None:
        """Remove what a killed server left."""
        for path in Path(self.folder).glob(f"{self.prefix}*"):
            with suppress(OSError):
                path.unlink()


def _parse_form(body: Any, options: dict[str, str], new_file: Any) -> None:
    parser = FormDataParser(new_file, limits.FORM_TEXT_BYTES, silent=False, max_form_parts=limits.FORM_PARTS)
    try:
        parser.parse(body, _FORM, None, options)
    except RequestEntityTooLarge:
        raise Refusal(413, "the form holds too much besides its files; send the files alone") from None
    except ValueError:
        raise Refusal(400, "the form is malformed; send it again, or send one file's bytes as the body") from None


def _upload(path: str, name: str | None) -> Upload:
    if not os.path.getsize(path):
        raise Refusal(400, "the file is empty; take the photo again, or choose another file")
    with open(path, "rb") as file:
        return Upload(path, hashlib.file_digest(file, "sha256").digest(), name)
