"""Page templates, shipped as package data."""
