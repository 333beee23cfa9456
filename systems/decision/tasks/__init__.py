"""Carrying out tasks: the procedures of staff, and the orders of a player."""
