# Snakemake reads this file on every run of the Snakefile beside profiles/.

# The Snakefile locks the output folder itself, with a lock that a killed run cannot leave behind.
nolock: true
# After a kill, redo the jobs that were running.
rerun-incomplete: true
# The default starts a solver before each job. With priorities alone to weigh, it gains nothing.
scheduler: greedy
