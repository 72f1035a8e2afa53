"""The result files: where each lies, and how it is written and read."""
