"""From a scan to cells."""
