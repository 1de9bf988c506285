"""From a tidy CSV to a figure."""
