"""Smoke: how it flows, and the conditions that people meet in it."""
