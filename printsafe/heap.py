"""A memory setting for a process that does nothing but our work. A program that calls the API keeps its own."""

import sys

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # as in glibc's malloc.h
_LARGEST_REUSED = 31 << 20  # glibc allows little more
_MOST_KEPT = 128 << 20  # about what one page's check needs; more holds memory that an idle worker could give back


def reuse_freed_memory() -> None:
    """glibc gives each large array back to the system, and faults the next one in page by page. Ask it not to."""
    if sys.platform == "linux":
        import ctypes

        if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
            mallopt(_MMAP_THRESHOLD, _LARGEST_REUSED)
            mallopt(_TRIM_THRESHOLD, _MOST_KEPT)
