"""Images in, versioned records in and out, atomic writes."""
