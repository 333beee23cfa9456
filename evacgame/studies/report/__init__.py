"""A study's report: its findings, charts and HTML page."""
