"""The pymunk space, and how state is copied into and out of it."""
