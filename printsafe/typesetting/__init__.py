"""Dot-exact PDF pages from templates."""
