# Snakemake reads this folder by itself, because it lies beside the Snakefile.
cores: all
rerun-incomplete: true # after a kill, the same command finishes the work
scheduler: greedy # the default starts a solver process for every choice of jobs
quiet: [host]
