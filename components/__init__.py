"""State, and no behaviour. This package imports none of the other three."""
