"""What an office adds to any page."""

from pathlib import Path
from typing import NamedTuple

from PIL import Image

from printsafe.languages.language import Language
from printsafe.typesetting.pictures import modified, open_logo


class HouseStyle(NamedTuple):
    """Its fonts, its logo, where to check its documents, and their language if one was asked for."""

    fonts: tuple[Path, ...] = ()
    logo: Path | None = None
    check_url: str | None = None
    language: Language | None = None

    @property
    def tag(self) -> str:
        return self.language.tag if self.language else ""

    @property
    def is_right_to_left(self) -> bool:
        return self.language is not None and self.language.is_right_to_left

    def gettext(self, english: str) -> str:
        return self.language.gettext(english) if self.language else english

    def open_logo(self) -> Image.Image | None:
        return open_logo(self.logo, modified(self.logo)) if self.logo else None
