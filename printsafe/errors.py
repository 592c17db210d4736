"""Error types. A message is one line that names the file, the cause and the remedy."""


class PrintsafeError(Exception):
    """Base of every error that printsafe raises on purpose. `exit_code` is the command's exit status."""

    exit_code = 2


class InputError(PrintsafeError, ValueError):
    """Bad usage, or a file that cannot be used."""


class UnreadableError(PrintsafeError):
    """The scan has no seal, or is too poor to read."""

    exit_code = 3


class DeviceError(PrintsafeError):
    """A scanner or printer failed."""

    exit_code = 4
