"""The decision phase: stress, the urge to hurry, and each person's choice of what to do."""
