"""Groups: how companions keep together."""
