"""Printer-scanner profiles, shipped as package data."""
