"""Check documents one after another: put one on the scanner, press Enter, and read the verdict."""

import argparse
import sys
import tempfile
from pathlib import Path

import printsafe
from printsafe.records.holder import details
from printsafe.report import wording


def show(result: printsafe.Verification) -> None:
    lines = [f"{result.verdict.upper()}: {result.reason}"]
    if result.seal:
        lines += [f"  issued {name}: {value}" for name, value in details(result.fields).items()]
    lines += [f"  {line}" for line in (*wording.findings(result), *wording.not_checked(result))]
    lines += [f"  CAVEAT [{name}] {cause} {step}" for name, cause, step in wording.caveats(result)]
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
    parser.add_argument("--pages", metavar="DIR|URL", help="with --trust, the issuer's published pages")
    parser.add_argument("--baseline", help="a baseline from `printsafe enrol`")
    parser.add_argument("--device", help="a scanner from `printsafe devices`")
    parser.add_argument("--dpi", type=int)
    parser.add_argument("--feeder", action="store_true")
    parser.add_argument("--option", action="append", default=[], metavar="NAME=VALUE")
    args = parser.parse_args()
    against = {name: getattr(args, name) for name in ("register", "job", "trust", "pages", "baseline")}
    try:
        printsafe.verify([], **against)  # refuse a bad register before any paper moves
        while wants_another():
            with tempfile.TemporaryDirectory() as folder:
                printsafe.verify(scan_pages(args, Path(folder)), together=True, on_result=show, **against)
    except printsafe.PrintsafeError as error:
        print(error, file=sys.stderr)
        return error.exit_code
    except KeyboardInterrupt:
        print()
    return 0


if __name__ == "__main__":
    sys.exit(main())
