"""Bundled fonts and the sample photo; see CREDITS.txt."""

from pathlib import Path

SAMPLE_PHOTO = Path(__file__).with_name("astronaut.png")
