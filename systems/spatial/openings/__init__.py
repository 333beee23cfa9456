"""Finding the openings of a plan, their capacities, and those that a route passes."""
