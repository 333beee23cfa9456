"""Turning a level's shapes into floors, stairs, lifts, doors and exits."""
