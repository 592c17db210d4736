"""Pictures, plots and HTML."""
