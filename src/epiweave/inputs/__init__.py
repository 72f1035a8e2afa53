"""Files -> Panel: counts, localities and quality notes."""
