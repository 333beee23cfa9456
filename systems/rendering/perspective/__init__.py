"""Drawing in perspective: the 3D view and the first-person view."""
