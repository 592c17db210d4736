"""The release, which reports, journals and `--version` name."""

__version__ = "1.2.0"
