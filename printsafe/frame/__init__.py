"""The printed format: the one description that both writer and reader use."""
