"""The page round a seal, against the page that was issued."""
