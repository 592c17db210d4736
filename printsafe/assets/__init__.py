"""Bundled fonts and the sample photo; see CREDITS.txt."""
