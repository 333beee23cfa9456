"""Hearing: how sound travels, and what it does to those who hear it."""
