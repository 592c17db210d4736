"""What a seal is judged against: a job, a register, or trusted public keys."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Self

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath
from printsafe.files.images import Colour
from printsafe.reader.seals import Seal
from printsafe.records.document_record import DocumentRecord
from printsafe.records.issued import Issued
from printsafe.verifying.seal.ruling import Judge, Judged
from printsafe.verifying.seal.verdict import judge
from printsafe.wording.reason import Reason

if TYPE_CHECKING:
    from printsafe.records.published.host import Fetch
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
        if self.pages is not None and not self.trust:
            raise InputError("--pages: published pages go with --trust; a job or a register has the pages itself")
        if self.job is not None:
            from printsafe.records.job import load_job, load_job_documents

            yield partial(_by_job, load_job(self.job), partial(load_job_documents, self.job))
        elif self.register is not None:
            from printsafe.records.register import Register

            with Register(self.register) as register:
                yield partial(_by_register, register)
        else:
            from printsafe.records.published.host import open_host
            from printsafe.records.trust import load_trust

            yield partial(_by_key, load_trust(self.trust), None if self.pages is None else open_host(self.pages))

    @contextmanager
    def open_issued_files(self) -> Iterator[Callable[[bytes], list[tuple[Issued, DocumentRecord]]]]:
        """Gives the seals in the issued PDF that has a SHA-256. There are none in any other file."""
        if self.register is None:
            yield partial(_in_job, self.job)
            return
        from printsafe.records.register import Register

        with Register(self.register) as register:
            yield partial(_in_register, register)


def _in_job(job: StrPath | None, sha256: bytes) -> list[tuple[Issued, DocumentRecord]]:
    if job is None:
        return []
    from printsafe.records.job import load_job, load_job_documents

    with suppress(InputError):  # reading the file will name what is damaged
        return [(load_job(job), record) for record in load_job_documents(job) if record.sha256 == sha256]
    return []


def _in_register(register: "Register", sha256: bytes) -> list[tuple[Issued, DocumentRecord]]:
    seals = []
    with suppress(InputError):
        for id in register.seals_in(sha256):
            issued, records = register.find(id), register.documents(id)
            if not (issued and records):
                return []
            seals.append((issued, next((one for one in records if one.sha256 == sha256), records[-1])))
        return seals
    return []


def _by_job(
    issued: Issued, documents: Callable[[], list[DocumentRecord]], seal: Seal, colour: Colour, strict: bool
) -> Judged:
    return Judged(judge(seal, issued, colour=colour, strict=strict), issued, documents=documents)


def _by_register(register: "Register", seal: Seal, colour: Colour, strict: bool) -> Judged:
    if seal.header is None:
        return Judged(judge(seal, None))
    issued = register.find(seal.header.id)
    judgement = judge(seal, issued, colour=colour, strict=strict)
    # One film may serve many documents, so whoever holds it could frame it under any of their ids.
    if seal.header.share == 2 and judgement.verdict in ("match", "altered"):
        judgement = replace(judgement, verdict="mismatch", reason=Reason("verifiers-share"), changed=(), worn=())
    return Judged(judgement, issued, documents=partial(register.documents, seal.header.id))


def _by_key(trust: "Trust", pages: "Fetch | None", seal: Seal, colour: Colour, strict: bool) -> Judged:
    from printsafe.verifying.signed.by_key import judge_by_key

    return judge_by_key(seal, trust, colour=colour, strict=strict, pages=pages)
