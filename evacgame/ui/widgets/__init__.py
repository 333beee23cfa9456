"""Buttons, dialogs and other parts that the game and the editor share."""
