"""Validation cases against laboratory measurements."""
