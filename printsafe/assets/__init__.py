"""Bundled fonts, the face detector and the sample photo; see CREDITS.txt."""

from pathlib import Path

SAMPLE_PHOTO = Path(__file__).with_name("astronaut.png")
FACE_CASCADE = Path(__file__).with_name("haarcascade_frontalface_alt2.xml.gz")
