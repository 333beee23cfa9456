"""The social phase: people talk, pass on fear, keep to their groups and help each other."""
