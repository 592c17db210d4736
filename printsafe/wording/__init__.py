"""Every reason that printsafe gives, by its code, and its words for the terminal, the report and the phone."""
