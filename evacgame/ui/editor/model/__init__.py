"""The level being edited: its history, its plan, edits to it and its problems. No pygame."""
