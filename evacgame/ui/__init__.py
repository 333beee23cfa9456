"""The user interface: shared widgets, the game, the editor, and the window that holds them."""
