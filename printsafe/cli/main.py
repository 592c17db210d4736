"""The `printsafe` command."""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from printsafe.cli.command import Parser
from printsafe.cli.output import fail
from printsafe.errors import PrintsafeError
from printsafe.heap import reuse_freed_memory
from printsafe.progress import show_notices
from printsafe.version import __version__

_YOUNG_OBJECTS = 400_000  # between collections; the libraries make about half as many as they load, and no garbage

# In the order of the help: the everyday commands first.
# Each module has `add_commands(commands)`, and imports what it runs only when it runs.
_MODULES = (
    "demo", "issue", "verify", "serve", "register", "keygen", "devices", "create", "read", "grade", "calibrate",
    "simulate", "stress",
)  # fmt: skip
_DESCRIPTION = """\
Put a seal on the documents that you issue. Later, a scan or a phone photo shows
whether the paper is what you issued."""
_EPILOG = """\
where to start:
  to see it work         printsafe demo
  to issue documents     printsafe issue people.xlsx --register office.db -o out
  to check a document    printsafe verify scan.jpg --register office.db
  to test your devices   printsafe grade scan.jpg

For a command's options and an example, run `printsafe COMMAND --help`."""


def build_parser(command: str | None = None) -> Parser:
    """With a `command` that has a module to its name, the others are not loaded."""
    parser = Parser(
        prog="printsafe",
        description=_DESCRIPTION,
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"printsafe {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in [command] if command in _MODULES else _MODULES:
        import_module(f"printsafe.cli.{name}").add_commands(commands)
    return parser


def run() -> int:
    """`main`, as a process's only work."""
    reuse_freed_memory()
    gc.set_threshold(_YOUNG_OBJECTS)
    status = main()
    gc.freeze()  # or every object is searched for garbage once more, on the way out
    return status


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    # Our matrices are small: more threads only spin, and crawl when the machine is busy.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a legacy console cannot show every name
    if sys.stderr.isatty():
        show_notices()
    try:
        words = sys.argv[1:] if argv is None else argv
        args = build_parser(*words[:1]).parse_args(words)
        return args.run(args)
    except PrintsafeError as error:
        return fail(error, error.exit_code)
    except KeyboardInterrupt:
        return fail("interrupted", 130)
    except MemoryError:
        return fail("out of memory; close other programs, or use a smaller picture or a lower resolution", 2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again as it exits
        return 141
    except OSError as error:
        return fail(f"{error.filename or 'output'}: {error.strerror or error}; check the name and the disk", 2)
