"""The rows of a table, and what becomes of each."""
