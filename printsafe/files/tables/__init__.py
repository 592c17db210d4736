"""Spreadsheets and CSV files, read as the text that they show."""
