"""What every layer above the mathematics uses: errors, limits, units, ranges and safe writing."""
