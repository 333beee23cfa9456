"""Route choice: weighing the queue on one's way against a longer walk by another."""
