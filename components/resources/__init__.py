"""State that belongs to the whole run rather than to one entity, such as the air."""
