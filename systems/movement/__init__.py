"""The movement phase: from a chosen goal to the velocity that each person wants."""
