"""Calibration and stress runs."""
