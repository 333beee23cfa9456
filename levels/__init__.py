"""The level format: its schema, loading and checking a level, and the bundled levels."""
