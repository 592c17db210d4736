"""An office's own design: a PDF with placeholders typed into it."""
