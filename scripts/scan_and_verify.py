"""Check documents one after another: put one on the scanner, press Enter, and read the verdict."""

import argparse
import sys
import tempfile
from pathlib import Path

import printsafe


def show(result: printsafe.Verification) -> None:
    lines = [f"{result.verdict.upper()}: {result.reason}"]
    lines += [f"  issued {name}: {value}" for name, value in result.fields.items()]
    if result.issuer:
        lines.append(f"  signed by {result.issuer}, key {result.key_fingerprint}; compare these fields with the page")
        listed = f"revocations are known up to {result.list_date}"
        lines.append(f"  {listed if result.list_date else 'no published list was given, so it may have been revoked'}")
    if result.verdict == "match":
        lines.append(f"  {'the text was not checked: ' * (result.page_check == 'not-assessed')}{result.page_reason}")
    lines += [f"  look {place.y:.0f} mm down and {place.x:.0f} mm across" for place in result.page_changes]
    if result.verdict == "match" and result.copy_check == "not-assessed":
        lines.append(f"  {result.copy_reason}, so a copy would also match")
    for line in lines:
        print("".join(character if character.isprintable() else " " for character in line), flush=True)


def scan_pages(args: argparse.Namespace, folder: Path) -> tuple[Path, ...]:
    """The pages scanned. A jam does not end the loop, and the pages before it still count."""
    options = dict(option.partition("=")[::2] for option in args.option)
    try:
        scanned = printsafe.scan(
            folder / "page.png", device=args.device, dpi=args.dpi, feeder=args.feeder, options=options
        )
    except printsafe.ScanError as error:
        print(error, file=sys.stderr)
        return error.paths
    for warning in scanned.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    return scanned.paths


def wants_another() -> bool:
    try:
        return input("Place a document and press Enter, or q to stop: ").strip().lower() != "q"
    except EOFError:
        return False


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    records = parser.add_mutually_exclusive_group(required=True)
    records.add_argument("--register", help="a register, or a field copy of one")
    records.add_argument("--job", help="the job that was printed")
    records.add_argument("--trust", action="append", help="an issuer's KEY.pub or published list; may be repeated")
    parser.add_argument("--baseline", help="a baseline from `printsafe enrol`")
    parser.add_argument("--device", help="a scanner from `printsafe devices`")
    parser.add_argument("--dpi", type=int)
    parser.add_argument("--feeder", action="store_true")
    parser.add_argument("--option", action="append", default=[], metavar="NAME=VALUE")
    args = parser.parse_args()
    against = {"register": args.register, "job": args.job, "trust": args.trust, "baseline": args.baseline}
    try:
        printsafe.verify([], **against)  # refuse a bad register before any paper moves
        while wants_another():
            with tempfile.TemporaryDirectory() as folder:
                printsafe.verify(scan_pages(args, Path(folder)), on_result=show, **against)
    except printsafe.PrintsafeError as error:
        print(error, file=sys.stderr)
        return error.exit_code
    except KeyboardInterrupt:
        print()
    return 0


if __name__ == "__main__":
    sys.exit(main())
