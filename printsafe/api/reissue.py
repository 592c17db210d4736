"""Reprint or replace documents from the register alone."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from printsafe.api.calls import public_call
from printsafe.api.register import seal_ids
from printsafe.errors import InputError
from printsafe.files.atomic import StrPath, require_writable
from printsafe.issuing.batch.print_folder import PrintFolder
from printsafe.issuing.reissue import Reissue, require_unreplaced
from printsafe.records.history import History
from printsafe.records.key_file import Passphrase, load_signer


@dataclass(frozen=True)
class Reissued:
    """The PDFs written, and the ids of the seals on them. `replaced` gives each old seal's successor."""

    files: tuple[Path, ...]
    ids: tuple[str, ...]
    warnings: tuple[str, ...]
    replaced: dict[str, str] = field(default_factory=dict)


@public_call
def reprint(register: StrPath, ids: str | Sequence[str], output: StrPath) -> Reissued:
    """Write the PDFs of these seals again, in the folder `output`. Raises InputError if one is unknown or revoked."""
    with History(register) as opened:
        opened.require_original()
        seals = [opened.seal(id) for id in dict.fromkeys(seal_ids(ids))]
        for seal in seals:
            require_unreplaced(opened.path, seal)
            if seal.revoked:
                raise InputError(f"{register}: seal {seal.id} is revoked; `printsafe register replace` issues another")
        require_writable(Path(output), private=True)
        work = Reissue(opened, folder := PrintFolder(Path(output), opened))
        documents = work.reprint(seals)
        folder.withdraw_revoked()
        files = tuple(map(folder.write, documents))
    return Reissued(files, tuple(seal.id for seal in seals), (*work.warnings, *folder.warnings))


@public_call
def replace(
    register: StrPath,
    ids: str | Sequence[str],
    output: StrPath,
    *,
    sign: StrPath | None = None,
    passphrase: Passphrase = None,
) -> Reissued:
    """Revoke these seals, and write the same documents with new ones in the folder `output`.

    A seal that is already revoked may be replaced, once. A signed one needs the key `sign`. If one cannot be
    replaced, raises InputError and changes nothing.
    """
    with History(register) as opened:
        opened.require_original()
        seals = [opened.seal(id) for id in dict.fromkeys(seal_ids(ids))]
        for seal in seals:
            require_unreplaced(opened.path, seal)
            if seal.message and sign is None:
                raise InputError(f"{register}: seal {seal.id} is signed, and so must its successor be; add --sign KEY")
        key = None if sign is None else load_signer(sign, passphrase).key
        require_writable(Path(output), private=True)
        work = Reissue(opened, folder := PrintFolder(Path(output), opened), key)
        made = work.replace(seals)
        files = tuple(folder.write(document) for _, document in made)
        folder.withdraw_revoked()
    replaced = {old.id: new.id for olds, document in made for old, new in zip(olds, document.records, strict=True)}
    return Reissued(files, tuple(replaced.values()), (*work.warnings, *folder.warnings), replaced)
