"""Validation cases that are evacgame's own: behaviours, crushes and drills."""
