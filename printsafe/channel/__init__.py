"""The simulated trip through a printer and a scanner or camera."""
