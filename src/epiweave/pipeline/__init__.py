"""What Snakemake needs from the package."""
