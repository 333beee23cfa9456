"""A run of a level: its schedule of systems, its commands, spawning, and its state."""
