"""Drawing a floor from above."""
