"""How long work reports its progress without touching the terminal."""

import logging
from collections.abc import Callable

Progress = Callable[[int, int], None]
"""Called with the steps done and the steps in all."""

NOTICES = logging.getLogger("printsafe.notices")
"""Says, at the level INFO, why a wait that has no steps is long."""


def show_notices() -> None:
    """Send the notices to standard error. For the command and its workers, when that is a terminal."""
    if not NOTICES.handlers:
        handler = logging.StreamHandler()
        handler.setFormatter(logging.Formatter("\rprintsafe: %(message)s"))
        NOTICES.addHandler(handler)
        NOTICES.setLevel(logging.INFO)
