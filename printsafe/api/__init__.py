"""One function for each command: paths in, typed results out."""
