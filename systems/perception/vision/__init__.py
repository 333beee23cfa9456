"""Vision: the people, exits, doors, barriers and signs that each person sees."""
