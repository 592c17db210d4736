"""Kept until the page check's benchmarks import it from `records`."""

from printsafe.records.page_drawing import record_page as record_page
