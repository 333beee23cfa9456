"""State, and no behaviour. This package imports none of `systems`, `levels` and `evacgame`."""
