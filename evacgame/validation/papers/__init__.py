"""Validation cases that repeat the experiments of the five papers."""
