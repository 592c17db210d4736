"""`printsafe issue`."""

import argparse
from typing import TYPE_CHECKING

from printsafe.cli.command import Commands, add_command, name_and_value
from printsafe.cli.output import emit, fail, progress_bar, warn
from printsafe.cli.seal_options import add_seal_options, seal_options
from printsafe.errors import InputError

if TYPE_CHECKING:
    from printsafe.api.issue import IssuedBatch

_WOULD_BE = {
    "issued": "would be issued",
    "replaced": "would be issued",
    "already-issued": "was issued before",
    "revoked": "would be held back",
    "skipped": "would be skipped",
    "refused": "stops the batch",
}


def add_commands(commands: Commands) -> None:
    parser = add_command(
        commands,
        "issue",
        run,
        summary="make a sealed document for each row of a spreadsheet, and record it in a register",
        example="printsafe issue people.xlsx --register office.db -o certificates --dry-run\n"
        "printsafe issue people.xlsx --register office.db -o diplomas --template design.pdf --language es\n"
        "printsafe issue people.xlsx --register office.db -o transcripts --stamp merged.pdf --pages-each 3",
    )
    add, table = parser.add_argument, parser.add_argument_group("the spreadsheet").add_argument
    add("records", metavar="RECORDS", help="a spreadsheet or CSV file, with headings and a row for each document")
    add("--register", required=True, metavar="FILE", help="the file that records what you issue; it is made if absent")
    add("-o", "--output", required=True, metavar="DIR", help="the folder for the PDFs")
    add(
        "--dry-run",
        action="store_true",
        help="issue nothing, but show what would happen, with a sample page and a sheet of all the photos",
    )
    add("--combined", metavar="FILE.pdf", help="also write all the documents as one PDF, for printing")
    table(
        "--key",
        metavar="COLUMN",
        help="the column with each document's number; a corrected row then replaces its old document",
    )
    table(
        "--expires", metavar="COLUMN|DATE", help="the last valid day: a column of dates, or one date such as 2031-12-31"
    )
    table(
        "--cover",
        metavar="IMAGE",
        help="the seal's picture for rows that have no photo (default: a pattern of fine curves)",
    )
    table("--omit", action="append", metavar="COLUMN", help="neither print nor record this column; may be repeated")
    pairs = {
        "--field": ("NAME=VALUE", "something that is the same in every row, such as title=Diploma"),
        "--column": ("FIELD=HEADING", "say which column holds the name, the photo or a field, such as name=Pupil"),
    }
    for flag, (metavar, text) in pairs.items():
        table(flag, action="append", type=name_and_value, metavar=metavar, help=f"{text}; may be repeated")
    table("--encoding", metavar="NAME", help="the code page of a CSV file whose accents come out wrong, such as cp1250")
    own = add_seal_options(parser, usual_template="certificate")
    own("--pages-each", type=int, metavar="N", help="the --stamp PDF is a mail merge, with N pages for each row")
    own("--stamp-column", metavar="COLUMN", help="put each row's seal on the PDF that this column names")


def run(args: argparse.Namespace) -> int:
    from printsafe.api.issue import issue
    from printsafe.issuing.batch.outcome import BadRowsError
    from printsafe.workers import process_pool

    with (
        process_pool() as executor,
        progress_bar("Checking", "rows") as checking,
        progress_bar("Issuing", "rows") as issuing,
    ):
        try:
            batch = issue(
                args.records,
                args.register,
                args.output,
                dry_run=args.dry_run,
                key=args.key,
                columns=_once_each(args.column, "--column"),
                omit=args.omit or (),
                fields=_once_each(args.field, "--field"),
                expires=args.expires,
                stamp_column=args.stamp_column,
                pages_each=args.pages_each,
                combined=args.combined,
                cover=args.cover,
                encoding=args.encoding,
                executor=executor,
                progress=issuing,
                check_progress=checking,
                **seal_options(args),
            )
        except BadRowsError as error:
            return max(fail(line, error.exit_code) for line in error.lines)
    columns = [f"  {column.heading}: {column.use}" for column in batch.columns]
    warn(batch.warnings if args.json else ())
    emit(args, batch, "Columns:", *columns, *(_forecast(batch) if args.dry_run else _summary(batch)))
    warn(() if args.json else batch.warnings)  # last, where they are seen
    return InputError.exit_code if batch.refused else 0


def _once_each(pairs: list[tuple[str, str]] | None, flag: str) -> dict[str, str]:
    if pairs and len({name.strip().lower() for name, _ in pairs}) < len(pairs):
        raise InputError(f"{flag}: a field is given twice; give each once")
    return dict(pairs or ())


def _other_counts(batch: "IssuedBatch") -> list[str]:
    counts = {
        "Old seals replaced": batch.replaced,
        "Rows held back as revoked": batch.revoked,
        "Rows skipped": batch.skipped,
        "Rows to mend first": batch.refused,
    }
    return [" ".join(f"{what}: {count}." for what, count in counts.items() if count)] * any(counts.values())


def _summary(batch: "IssuedBatch") -> list[str]:
    before = f", besides {batch.already_issued} issued before" if batch.already_issued else ""
    return [
        f"Seals issued: {batch.issued}{before}. They are recorded in {batch.register}; keep it private.",
        *_other_counts(batch),
        f"PDFs written to {batch.folder}: {batch.written}." + " Print them at 100%." * bool(batch.written),
        *[f"All the table's documents are also in {batch.combined}."] * bool(batch.combined),
    ]


def _forecast(batch: "IssuedBatch") -> list[str]:
    return [
        "Rows:",
        *(
            f"  line {row.line}, {row.name or 'no name'}: {_WOULD_BE[row.fate]}{f': {row.note}' if row.note else ''}"
            for row in batch.rows
        ),
        f"This was a dry run, and nothing is recorded. Seals to issue: {batch.issued}.",
        *_other_counts(batch),
        *[f"Look at {batch.sample}, which shows the longest row. Its seal will never verify."] * bool(batch.sample),
        *[f"The picture in each seal is on {batch.contact_sheet}."] * bool(batch.contact_sheet),
    ]
