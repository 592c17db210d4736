"""A value as a spreadsheet shows it under a number format (ECMA-376 part 1, 18.8.31). Libraries give only the value."""
