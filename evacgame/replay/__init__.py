"""Replays: recording a run, reading it back, and verifying it. See docs/replays.md."""
