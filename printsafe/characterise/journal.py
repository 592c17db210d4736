"""The trials that a stress run has finished, so that it can go on after an interruption."""

import hashlib
from contextlib import suppress
from pathlib import Path

import msgspec

from printsafe.characterise.trials import Score, Trial
from printsafe.errors import InputError
from printsafe.files.atomic import write_error, write_text
from printsafe.files.versioned import read_error

VERSION = 1
_LONGEST_LINE = 4096


class _Heading(msgspec.Struct):
    version: int


class _Entry(msgspec.Struct):
    trial: str
    score: Score


def trial_key(trial: Trial, release: str) -> str:
    """A hash of all that a trial's score depends on, so that a change of settings reuses only what still holds."""
    settings = [
        release,
        trial.sweep,
        trial.value,
        str(trial.seed),
        trial.profile,
        trial.cell_dots,
        trial.mark.shape,
        *([trial.background.name] if trial.background else []),
    ]
    digest = hashlib.sha256(msgspec.json.encode(settings))
    for cells in (trial.share1, trial.share2, trial.mark):
        digest.update(cells.tobytes())
    return digest.hexdigest()[:32]


class Journal:
    """A file of JSON lines that only grows. A line that a kill or a full disk cut short is ignored."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.scores: dict[str, Score] = {}
        try:
            is_new = not path.is_file() or not path.stat().st_size
            if not is_new:
                self._read()
        except OSError as error:
            raise read_error(path, error) from error
        if is_new:
            write_text(path, msgspec.json.encode(_Heading(VERSION)).decode())

    def _read(self) -> None:
        with open(self.path, "rb") as file:
            try:
                version = msgspec.json.decode(file.readline(_LONGEST_LINE), type=_Heading).version
            except (ValueError, RecursionError, msgspec.DecodeError):
                raise InputError(f"{self.path}: not the journal of a stress run; delete it to start again") from None
            if version > VERSION:
                raise InputError(
                    f"{self.path}: version {version} is newer than this printsafe reads; upgrade printsafe"
                )
            while line := file.readline(_LONGEST_LINE):
                with suppress(ValueError, RecursionError, msgspec.DecodeError):
                    entry = msgspec.json.decode(line, type=_Entry)
                    self.scores[entry.trial] = entry.score

    def add(self, key: str, score: Score) -> None:
        self.scores[key] = score
        try:
            with open(self.path, "ab") as file:
                # The line break comes first, so that a cut line before this one cannot swallow it.
                file.write(b"\n" + msgspec.json.encode(_Entry(key, score)))
        except OSError as error:
            raise write_error(self.path, error) from error
