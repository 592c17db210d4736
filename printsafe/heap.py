"""A memory setting for a process that does nothing but our work. A program that calls the API keeps its own."""

_REUSED_BYTES = 31 << 20


def reuse_freed_memory() -> None:
    """glibc gives each large array back to the system, and faults the next one in page by page.

    Once it has freed a block of up to 32 MB, it keeps the memory of all smaller ones. Other systems take no notice.
    """
    bytes(_REUSED_BYTES)  # never touched, so it costs nothing
