"""One seal: its cover, its mark, its size and its signature."""
