"""What the game shows: a live run or a replay, behind one interface."""
