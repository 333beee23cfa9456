"""The window, its main loop and its menu."""
