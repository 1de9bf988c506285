"""From tables to a paper: its numbers and tables, the PDF, the archive and the reviewer's check."""
