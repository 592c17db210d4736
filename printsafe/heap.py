"""Memory settings for a process that does nothing but our work. A program that calls the API keeps its own."""

import gc

_YOUNG_OBJECTS = 400_000  # between collections; the libraries make about half as many as they load, and no garbage
_REUSED_BYTES = 31 << 20


def tune_heap() -> None:
    gc.set_threshold(_YOUNG_OBJECTS)
    # glibc gives each large array back to the system, and faults the next one in page by page. Once it has freed a
    # block of up to 32 MB, it reuses the memory of all smaller ones. This block is never touched, so it costs nothing.
    bytes(_REUSED_BYTES)
