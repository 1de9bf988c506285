"""A checked study as plain data, which the pipeline and the drawing read."""
