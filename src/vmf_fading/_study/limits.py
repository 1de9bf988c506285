"""Stated limits on input. Each is checked before anything of that size is allocated."""

FILE_BYTES = 2_000_000
TABLE_ROWS = 10_000
FIGURE_ROWS = 10_000_000
PATHS = 1_000_000
# For one simulated figure:
SAMPLES = 500_000_000_000  # some ten core-hours
OBSERVATIONS = 10_000_000  # grid points times traces, which are all held for the merge
SHARDS = 2_000
