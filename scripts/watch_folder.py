"""Verify each scan that lands in a folder, and append the results to a log, one JSON object a line."""

import argparse
import json
import os
import sys
import time
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path

import printsafe
from printsafe.files.folders import pictures_in
from printsafe.report import wording

UNFINISHED = {".crdownload", ".filepart", ".part", ".partial", ".tmp"}  # such a file gets its true name when whole
PATIENCE = 10  # times the settling time, for a file that does not open: its writer may only have paused

Version = tuple[str, int, int]  # a file's path, size and time of change


def versions(folder: Path) -> set[Version]:
    found = set()
    for path in map(Path, pictures_in(folder)):
        with suppress(OSError):  # it may be renamed at any moment
            if path.suffix.lower() not in UNFINISHED and (path.is_file() or path.is_dir()):
                found.add((str(path), path.stat().st_size, path.stat().st_mtime_ns))
    return found


def logged(log: Path) -> set[Version]:
    done = set()
    with open(log, "a+b") as file:
        file.seek(0)
        line = b"\n"
        for line in file:
            with suppress(ValueError, KeyError, TypeError):
                entry = json.loads(line)
                done.add((entry["file"], entry["size"], entry["modified_ns"]))
        if not line.endswith(b"\n"):
            file.write(b"\n")  # a power cut left half a line
    return done


def append(log: Path, version: Version, results: list[printsafe.Verification]) -> None:
    facts = {"time": datetime.now(UTC).isoformat(timespec="seconds"), "size": version[1], "modified_ns": version[2]}
    with open(log, "a", encoding="ascii") as file:
        file.write("".join(f"{json.dumps(facts | asdict(result))}\n" for result in results))
        file.flush()
        os.fsync(file.fileno())
    for result in results:
        remark = wording.remark(result) if result.verdict == "match" else ""
        print(
            f"{result.verdict.upper()}  {Path(result.file).name!a}, page {result.page}{f'; {remark}' * bool(remark)}",
            flush=True,
        )


def watch(args: argparse.Namespace) -> None:
    against = {name: getattr(args, name) for name in ("register", "job", "trust", "pages", "baseline")}
    printsafe.verify([], **against)  # refuse a bad register now
    folder, done = args.folder.resolve(strict=True), logged(args.log)
    due: dict[Version, float] = {}
    failed: set[Version] = set()
    while True:
        # A file that grows is a new version each time, so its wait starts again.
        due = {one: due.get(one, time.monotonic() + args.settle) for one in versions(folder) - done}
        if args.once and not due:
            return
        for version in sorted(one for one in due if due[one] <= time.monotonic()):
            results = printsafe.verify(version[0], **against)
            if any(result.verdict == "error" for result in results) and version not in failed:
                failed.add(version)
                due[version] = time.monotonic() + PATIENCE * args.settle
            elif version in versions(Path(version[0]).parent):
                append(args.log, version, results)
                done.add(version)
        time.sleep(min(1, max(0.05, args.settle / 2)))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    records = parser.add_mutually_exclusive_group(required=True)
    records.add_argument("--register", help="a register, or a field copy of one")
    records.add_argument("--job", help="the job that was printed")
    records.add_argument("--trust", action="append", help="an issuer's KEY.pub or published list; may be repeated")
    parser.add_argument("--pages", metavar="DIR|URL", help="with --trust, the issuer's published pages")
    parser.add_argument("--baseline", help="a baseline from `printsafe enrol`")
    parser.add_argument("--log", type=Path, required=True, help="files already in this log are not verified again")
    parser.add_argument("--settle", type=float, default=3, help="seconds that a file must stay unchanged (default: 3)")
    parser.add_argument("--once", action="store_true", help="stop when no file is waiting")
    try:
        with suppress(KeyboardInterrupt):
            watch(parser.parse_args())
    except (printsafe.PrintsafeError, OSError) as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
