"""`printsafe register list|revoke|reprint|replace|export|publish`."""

import argparse
import io
import sys
from typing import TYPE_CHECKING

from printsafe.cli.command import Commands, add_command
from printsafe.cli.keygen import signing_options
from printsafe.cli.output import emit, progress_bar, warn
from printsafe.errors import InputError

if TYPE_CHECKING:
    from printsafe.records.register import RegisterEntry

_COLUMNS = ("id", "issued", "revoked", "reason", "document")


def add_commands(commands: Commands) -> None:
    actions = commands.add_parser(
        "register",
        help="find, revoke, reprint or replace documents, or export or publish for checkers",
        description="Find, revoke, reprint or replace documents, or export or publish for checkers.",
        epilog="example: printsafe register list office.db",
        allow_abbrev=False,
    ).add_subparsers(title="actions", metavar="ACTION", required=True)

    listing = add_command(
        actions,
        "list",
        _list,
        summary="list the seals, oldest first",
        example='printsafe register list office.db\nprintsafe register list office.db --find "lee welding"',
    )
    revoking = add_command(
        actions,
        "revoke",
        _revoke,
        summary="withdraw seals, so that they verify as revoked",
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
        summary="write a field copy, which verifies but can neither issue nor revoke",
        example="printsafe register export office.db -o field.db",
    )
    publishing = add_command(
        actions,
        "publish",
        _publish,
        summary="write your public key and a signed list of revoked seals, with no personal data",
        example="printsafe register publish office.db --sign office.key -o published.json",
    )
    for parser in (listing, revoking, reprinting, replacing, exporting, publishing):
        parser.add_argument("register", metavar="FILE", help="the register")
    listing.add_argument("--find", metavar="TEXT", help="only the seals with these words in their id or fields")
    listing.add_argument("--csv", action="store_true", help="print a table, with a column for each field")
    for parser in (revoking, reprinting, replacing):
        parser.add_argument("ids", nargs="+", metavar="ID", help="a seal's id, as list shows it")
    for parser in (reprinting, replacing):
        parser.add_argument("-o", "--output", required=True, metavar="DIR", help="the folder for the PDFs")
    revoking.add_argument("--reason", metavar="TEXT", help="why; verify shows it to the checker")
    exporting.add_argument("-o", "--output", required=True, metavar="COPY", help="the file to write")
    replacing.add_argument("--sign", metavar="KEY", help="sign the new seal; one that was signed needs this")
    publishing.add_argument("--sign", required=True, metavar="KEY", help="your private key")
    publishing.add_argument("-o", "--output", required=True, metavar="FILE", help="the file to write")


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
    from printsafe.api.keys import publish

    done = publish(args.register, args.output, **signing_options(args))
    warn(done.warnings)
    emit(
        args,
        done,
        f"Wrote {done.file} for {done.issuer}, dated {done.published}. Revoked seals: {done.revoked}.",
        f"Anyone may have it. Publish again after each revocation. The key's fingerprint is {done.fingerprint}.",
    )
    return 0
