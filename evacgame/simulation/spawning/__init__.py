"""Spawning: creating a level's world, its people and its fires."""
