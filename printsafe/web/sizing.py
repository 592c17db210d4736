"""How many workers a server has, and how much each may take, within the memory that there is."""

from typing import NamedTuple

from printsafe.container import memory_limit
from printsafe.errors import InputError
from printsafe.web import limits
from printsafe.workers import cores


class Allowance(NamedTuple):
    """One worker's bytes at work and at rest, and the largest page that it can check within them."""

    working_bytes: int
    resting_bytes: int
    pixels: int


def size_pool(asked: int | None) -> tuple[int, Allowance]:
    """Raises InputError if the workers that were asked for would not fit."""
    if asked is not None and not (isinstance(asked, int) and 1 <= asked <= limits.CONNECTIONS):
        raise InputError(f"--workers {asked}: give a number from 1 to {limits.CONNECTIONS}")
    count, share = asked or min(cores(), limits.MOST_WORKERS), limits.WORKER_BYTES
    if memory := memory_limit():
        room = memory - limits.SERVER_BYTES
        count = asked or max(1, min(count, room // limits.AMPLE_WORKER_BYTES))
        share = min(share, room // count)
        if share < limits.LEAST_WORKER_BYTES:
            needed = (limits.SERVER_BYTES + count * limits.LEAST_WORKER_BYTES) // 10**6
            raise InputError(
                f"the memory is limited to {memory // 10**6} MB, and --workers {count} needs {needed} MB; "
                f"allow more{', or ask for fewer' * (count > 1)}"
            )
    pixels = (share - limits.EMPTY_WORKER_BYTES) // limits.BYTES_A_PIXEL // 10**6 * 10**6
    return count, Allowance(share, min(limits.RESTING_BYTES, share * 2 // 3), min(limits.MOST_PIXELS, pixels))
