"""Small helpers that the whole application shares."""
