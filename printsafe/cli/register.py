"""`printsafe register list|revoke|reprint|replace|export|publish`."""

import argparse
import io
import sys
from typing import TYPE_CHECKING

from printsafe.cli.command import Commands, add_command
from printsafe.cli.keygen import passphrase_prompt, signing_options
from printsafe.cli.output import emit, progress_bar, warn
from printsafe.errors import InputError

if TYPE_CHECKING:
    from printsafe.records.register import RegisterEntry

_COLUMNS = ("id", "issued", "revoked", "reason", "document")


def add_commands(commands: Commands) -> None:
    actions = commands.add_parser(
        "register",
        help="look after the documents that you have issued",
        description="A register is the file in which `printsafe issue` records every document. These actions find, "
        "revoke, reprint and replace documents in it, and write the files that checkers need.",
        epilog="example: printsafe register list office.db",
        allow_abbrev=False,
    ).add_subparsers(title="actions", metavar="ACTION", required=True)

    listing = add_command(
        actions,
        "list",
        _list,
        summary="list the documents that were issued, oldest first",
        example='printsafe register list office.db\nprintsafe register list office.db --find "lee welding"',
    )
    revoking = add_command(
        actions,
        "revoke",
        _revoke,
        summary="withdraw documents, so that a check says that they are revoked",
        example='printsafe register revoke office.db 3f9c01a2b7d4 --reason "reported lost"',
    )
    reprinting = add_command(
        actions,
        "reprint",
        _reprint,
        summary="write a document's PDF again, with the same seal",
        example="printsafe register reprint office.db 3f9c01a2b7d4 -o reprints",
    )
    replacing = add_command(
        actions,
        "replace",
        _replace,
        summary="revoke a lost document, and write it again with a new seal",
        example="printsafe register replace office.db 3f9c01a2b7d4 -o replacements",
    )
    exporting = add_command(
        actions,
        "export",
        _export,
        summary="write a copy of the register for your own checkers; it cannot issue or revoke, but keep it private",
        example="printsafe register export office.db -o field.db",
    )
    publishing = add_command(
        actions,
        "publish",
        _publish,
        summary="write the public files with which anyone can check your signed documents",
        example="printsafe register publish office.db --sign office.key -o published.json\n"
        "printsafe register publish office.db --sign office.key -o published.json --pages pages --valid-days 30",
    )
    for parser in (listing, revoking, reprinting, replacing, exporting, publishing):
        parser.add_argument("register", metavar="FILE", help="the register, such as office.db")
    listing.add_argument(
        "--find", metavar="TEXT", help="list only the documents that have all these words in their id or details"
    )
    listing.add_argument(
        "--csv", action="store_true", help="print a table for a spreadsheet, with a column for each detail"
    )
    for parser in (revoking, reprinting, replacing):
        parser.add_argument(
            "ids", nargs="+", metavar="ID", help="the id of the document's seal, as `register list` shows it"
        )
    for parser in (reprinting, replacing):
        parser.add_argument("-o", "--output", required=True, metavar="DIR", help="the folder to write the PDFs in")
    revoking.add_argument(
        "--reason",
        metavar="TEXT",
        help="why it is withdrawn; checkers who use the register see this, but the public does not",
    )
    exporting.add_argument("-o", "--output", required=True, metavar="COPY", help="the file to write")
    replacing.add_argument(
        "--sign",
        metavar="KEY",
        help="your private key, to sign the new seal with; it is required if the old seal was signed",
    )
    _add_publishing_options(publishing)


def _add_publishing_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--sign", required=True, metavar="KEY", help="your private key")
    add(
        "-o",
        "--output",
        required=True,
        metavar="FILE",
        help="the list to write; it has your public key and the ids of revoked documents, and no personal data",
    )
    add(
        "--pages",
        metavar="DIR",
        help="also write each document's pages to this folder, encrypted, so that checkers can compare the text; "
        "whoever sees a seal can then see all its pages",
    )
    add(
        "--valid-days",
        type=int,
        metavar="N",
        help="let the list run out after N days, so that checkers who have an old one are warned (default: never)",
    )
    add(
        "--old-key",
        metavar="KEY",
        help="after a change of key, your previous private key; give it once, so that checkers accept the new one",
    )
    add(
        "--keep-revoked",
        action="store_true",
        help="keep revocations that are on the present list but not in the register, as after restoring a backup",
    )


def _describe(entry: "RegisterEntry") -> str:
    state = f"revoked {entry.revoked[:10]}" if entry.revoked else f"issued  {entry.issued[:10]}"
    fields = ", ".join(f"{name}: {' '.join(value.split())}" for name, value in entry.fields.items() if value)
    return f"{entry.id}  {state}  {fields}{f'  ({entry.reason})' if entry.reason else ''}".rstrip()


def _list(args: argparse.Namespace) -> int:
    from printsafe.api.register import list_register

    if args.csv and args.json:
        raise InputError("--csv and --json were both given; give one of them")
    if args.csv:
        _print_table(args.register, args.find)
        return 0
    entry = None
    for entry in list_register(args.register, find=args.find):
        emit(args, entry, _describe(entry))
    if args.find and entry is None:
        warn([f"{args.register}: no seal has {args.find!r}; try fewer words, or part of one"])
    return 0


def _print_table(register: str, find: str | None) -> None:
    from printsafe.api.register import list_register
    from printsafe.files.tables.csv_export import csv_line

    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")  # Windows would otherwise write its own code page
    names = list({name: None for entry in list_register(register, find=find) for name in entry.fields})
    print(csv_line([*_COLUMNS, *(f"field {name}" if name in _COLUMNS else name for name in names)]))
    for entry in list_register(register, find=find):
        print(csv_line([*(getattr(entry, column) for column in _COLUMNS), *map(entry.fields.get, names)]))


def _revoke(args: argparse.Namespace) -> int:
    from printsafe.api.register import revoke

    for entry in revoke(args.register, args.ids, reason=args.reason):
        emit(args, entry, _describe(entry), f"Do not print {entry.document}; `issue` moves it aside when it next runs.")
    return 0


def _reprint(args: argparse.Namespace) -> int:
    from printsafe.api.reissue import reprint

    done = reprint(args.register, args.ids, args.output)
    warn(done.warnings)
    emit(args, done, *(f"Wrote {file}. Print it at 100%." for file in done.files))
    return 0


def _replace(args: argparse.Namespace) -> int:
    from printsafe.api.reissue import replace

    done = replace(args.register, args.ids, args.output, **signing_options(args))
    warn(done.warnings)
    replaced = (f"Seal {old} is revoked, and {new} replaces it." for old, new in done.replaced.items())
    emit(args, done, *replaced, *(f"Wrote {file}. Print it at 100%." for file in done.files))
    return 0


def _export(args: argparse.Namespace) -> int:
    from printsafe.api.register import export_register

    with progress_bar("Exporting", "seals") as progress:
        copy = export_register(args.register, args.output, progress=progress)
    emit(args, copy, f"Wrote {copy.file}. Seals: {copy.seals}. Export again after each batch or revocation.")
    return 0


def _publish(args: argparse.Namespace) -> int:
    from printsafe.api.publish import publish

    with progress_bar("Publishing", "seals") as progress:
        done = publish(
            args.register, args.output, **signing_options(args), pages=args.pages, valid_days=args.valid_days,
            old_key=args.old_key, old_passphrase=passphrase_prompt(args.old_key), keep_revoked=args.keep_revoked,
            progress=progress,
        )  # fmt: skip
    warn(done.warnings)
    lines = [f"Wrote {done.file} for {done.issuer}, dated {done.published}. Revoked seals: {done.revoked}."]
    if done.pages:
        lines.append(
            f"Documents in {done.pages}: {done.pages_written} written, {done.pages_unchanged} unchanged, "
            f"{done.pages_removed} removed. Copy the folder to your web host, and delete there what was removed here."
        )
    when = "each batch or revocation" if done.pages else "each revocation"
    deadline = f", and by {done.expires} at the latest" if done.expires else ""
    lines.append(f"Anyone may have the list. Publish again after {when}{deadline}.")
    emit(args, done, *lines, f"The key's fingerprint is {done.fingerprint}.")
    return 0
