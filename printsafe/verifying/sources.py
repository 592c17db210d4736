"""What a seal is judged against: a job, a register, or trusted public keys."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Self

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.files.images import Colour
from printsafe.reader.seals import Seal
from printsafe.records.issued import Issued
from printsafe.records.page_record import PageRecord, unpack_page
from printsafe.verifying.seal.ruling import Judge, Judged
from printsafe.verifying.seal.verdict import judge
from printsafe.wording.reason import Reason

if TYPE_CHECKING:
    from printsafe.records.register import Register
    from printsafe.records.trust import Trust


@dataclass(frozen=True)
class Source:
    """Paths alone, so that it can be sent to a worker. Each opening sees the files as they are then."""

    job: StrPath | None = None
    register: StrPath | None = None
    trust: tuple[StrPath, ...] = ()
    pages: StrPath | None = None

    @classmethod
    def of(
        cls,
        job: StrPath | None,
        register: StrPath | None,
        trust: StrPath | Sequence[StrPath] | None,
        pages: StrPath | None = None,
    ) -> Self:
        return cls(job, register, (trust,) if isinstance(trust, str | os.PathLike) else tuple(trust or ()), pages)

    @property
    def files(self) -> list[StrPath]:
        return [path for path in (self.job, self.register, *self.trust) if path is not None]

    @contextmanager
    def open(self) -> Iterator[Judge]:
        """Raises InputError if the files cannot be used."""
        if (self.job is not None) + (self.register is not None) + bool(self.trust) != 1:
            raise InputError("nothing, or too much, to compare a scan with; give one of --job, --register and --trust")
        if self.job is not None:
            from printsafe.records.job import load_job, load_job_pages

            yield partial(_by_job, load_job(self.job), partial(_unpacked, self.job, partial(load_job_pages, self.job)))
        elif self.register is not None:
            from printsafe.records.register import Register

            with Register(self.register) as register:
                yield partial(_by_register, register)
        else:
            from printsafe.records.trust import load_trust

            yield partial(_by_key, load_trust(self.trust))


def _by_job(issued: Issued, pages: Callable[[], list[PageRecord]], seal: Seal, colour: Colour, strict: bool) -> Judged:
    return Judged(judge(seal, issued, colour=colour, strict=strict), issued, pages=pages)


def _by_register(register: "Register", seal: Seal, colour: Colour, strict: bool) -> Judged:
    if seal.header is None:
        return Judged(judge(seal, None))
    issued = register.find(seal.header.id)
    judgement = judge(seal, issued, colour=colour, strict=strict)
    # One film may serve many documents, so whoever holds it could frame it under any of their ids.
    if seal.header.share == 2 and judgement.verdict in ("match", "altered"):
        judgement = replace(judgement, verdict="mismatch", reason=Reason("verifiers-share"), changed=(), worn=())
    return Judged(judgement, issued, pages=partial(_unpacked, register.path, partial(register.pages, seal.header.id)))


def _by_key(trust: "Trust", seal: Seal, colour: Colour, strict: bool) -> Judged:
    from printsafe.verifying.signed.by_key import judge_by_key

    return judge_by_key(seal, trust, colour=colour, strict=strict)


def _unpacked(path: StrPath, load: Callable[[], list[bytes]]) -> list[PageRecord]:
    packed = load()
    try:
        return list(map(unpack_page, packed))
    except ValueError as error:
        raise InputError(f"{path}: {error}; restore a copy, upgrade printsafe, or use --seal-only") from error
