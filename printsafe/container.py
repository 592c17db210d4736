"""The processors and memory that a container, or a service's unit, allows. Linux tells only the whole computer's."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_MEMBERSHIPS, _GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")
_UNLIMITED = 1 << 60  # version 1 of control groups writes a huge number for no limit


def processor_limit() -> int | None:
    """Rounded up, since part of a processor is worth a worker. None if there is no limit."""
    shares = []
    for folder in _folders("cpu"):
        quota = _numbers(folder / "cpu.max") or _numbers(folder / "cpu.cfs_quota_us", folder / "cpu.cfs_period_us")
        if len(quota) == 2 and min(quota) > 0:
            shares.append(math.ceil(quota[0] / quota[1]))
    return min(shares, default=None)


def memory_limit() -> int | None:
    """In bytes, or None if there is no limit."""
    files = (folder / name for folder in _folders("memory") for name in ("memory.max", "memory.limit_in_bytes"))
    return min((size for file in files for size in _numbers(file) if 0 < size < _UNLIMITED), default=None)


def _folders(controller: str) -> Iterator[Path]:
    """This process's control group and all above it. In a container, often only the topmost can be seen."""
    with suppress(OSError, ValueError):
        for line in _MEMBERSHIPS.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):
                group = Path(name.lstrip("/"))
                top = _GROUPS / controller if controllers else _GROUPS
                yield from (top / part for part in (group, *group.parents))


def _numbers(*files: Path) -> list[int]:
    """Nothing if a file is missing, or says "max"."""
    try:
        return [int(word) for file in files for word in file.read_text().split()]
    except (OSError, ValueError):
        return []
