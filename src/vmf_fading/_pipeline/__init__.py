"""What the workflow's rules do: grids, values, tables, and safe files."""
