"""Navigation: from the distance field of a chosen goal to a direction to walk in."""
