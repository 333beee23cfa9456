"""The debrief: what a replay shows, in figures, words, tables and a page."""
