"""From the files that a user writes to a checked plan of the work."""
