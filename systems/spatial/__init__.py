"""Pure geometry that systems share: rays, the neighbour grid and distance fields."""
