"""Reading a level file and checking it."""
