"""PDF files: opened, repaired, and drawn as pixels."""
