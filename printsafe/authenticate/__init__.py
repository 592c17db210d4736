"""Jobs, the register, verdicts and the copy check."""
