"""The game: the screens on which runs are played, watched and compared."""
