# Snakemake reads this file on every run of the Snakefile beside profiles/.

# A bar or a line for each stage. --verbose brings back Snakemake's own text.
logger: epiweave
# The Snakefile locks the output folder itself, with a lock that a killed run cannot leave behind.
nolock: true
# After a kill, the same command goes on.
rerun-incomplete: true
# The default starts a solver before each job. With priorities alone to weigh, it gains nothing.
scheduler: greedy
# A rule only hands its job to a worker process, which needs no second Snakemake around it.
force-use-threads: true
# A disease that fails does not stop the others, nor a step those that do not need it.
keep-going: true
