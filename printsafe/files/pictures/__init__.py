"""Picture formats, each decoded to grey."""
