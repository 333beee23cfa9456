"""Steering: from the direction of a route to the velocity and push that each person wants."""
