"""Where a seal came from: its row, its photo and its page. Only issuing needs this, so no field copy has it."""

import hashlib

import msgspec


class RowKeys(msgspec.Struct, frozen=True):
    """The hashes by which a later run knows a row again. `issuing/plain_values.py` says what they overlook."""

    source: str  # the row as the table has it, whatever the options make of it
    said: str  # the fields and the mark that went into the document
    pictures: str  # the contents of the photo, and of the row's own PDF
    key: str | None = None  # the --key column's name, a colon, and the hash of its value


class Drawing(msgspec.Struct, frozen=True):
    """What a page is drawn from. Files go by the names that they are stored under."""

    name: str  # the template's, or "" for a stamped PDF
    file: str  # the template or the PDF
    parts: tuple[str, ...] = ()  # the pictures, fonts and larger template that the template names
    paper: str = "a4"
    page: int | None = None
    at: tuple[float, float] | None = None
    fonts: tuple[str, ...] = ()
    logo: str | None = None
    check_url: str | None = None
    language: str | None = None
    words: dict[str, str] = {}  # the translations that the stored template does not hold

    @property
    def look(self) -> str:
        """Differs when a page would. Only a PDF design's fonts count, as elsewhere they supply what others lack."""
        more = [self.language, self.words] if self.language else []
        more += self.fonts if self.name and self.file.endswith(".pdf") else []
        described = msgspec.json.encode([self.file, self.paper, self.page, self.at, self.logo, self.check_url, *more])
        return f"{self.name}:{hashlib.sha256(described).hexdigest()[:32]}"


class Embedding(msgspec.Struct, frozen=True):
    """How the mark was hidden. With `on_film`, share 2 was given, and a replacement keeps it."""

    method: str
    kernel: str
    strength: float | None = None
    target_cb_cdr: float | None = None
    on_film: bool = False


class Origin(msgspec.Struct, frozen=True):
    """`cover` names the photo at one pixel a cell. It and `row` are None where a version 1 register left them out.

    `portrait` names the colour photo, if the page prints one.
    """

    drawing: Drawing
    embedding: Embedding
    cover: str | None = None
    row: RowKeys | None = None
    portrait: str | None = None


def stored_name(content: bytes, suffix: str) -> str:
    """The name of a file in a register, which is the same for the same contents."""
    return f"{hashlib.sha256(content).hexdigest()}{suffix.lower() if suffix[1:].isalnum() else ''}"
