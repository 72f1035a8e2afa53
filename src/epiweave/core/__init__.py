"""What all packages share: the panel and its calendar, notices, errors and small helpers."""
