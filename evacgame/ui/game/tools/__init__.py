"""The game's tools. Each is declared once with a class from `tool`, and listed by `catalogue`."""
