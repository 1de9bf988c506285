"""From what a user writes of a channel to its tables. The readers load only if it names a file."""
