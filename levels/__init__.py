"""What a level file may say, loading and checking it, and the bundled levels."""
