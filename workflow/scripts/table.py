"""The values of a figure's methods, joined into its tidy CSV."""

from vmf_fading._pipeline import job, table

job.run(table.write_table)
