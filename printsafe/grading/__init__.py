"""How well a seal was printed and captured: its margin, its measures, and the letter that they earn."""
