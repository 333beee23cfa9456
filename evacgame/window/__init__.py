"""The window: the stage on which runs and replays are shown, and the menu."""
