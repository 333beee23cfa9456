"""Studies run a level many times, to find how results vary, why, and whether a change helps."""
