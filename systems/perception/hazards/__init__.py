"""Hazard perception: noticing fire and smoke, avoiding them, and warning others."""
