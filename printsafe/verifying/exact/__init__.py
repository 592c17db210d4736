"""A PDF that was never printed has no wear, so it is compared exactly, as viewers show and print it."""
