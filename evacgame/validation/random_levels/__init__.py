"""Seeded random levels, on which properties that must hold in any building are checked."""
