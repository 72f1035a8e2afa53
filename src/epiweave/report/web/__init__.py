"""report.html: one page, with its data, scripts and fonts inside it."""
