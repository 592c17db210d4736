"""Translations, as gettext catalogues, and what Babel knows of each language."""
