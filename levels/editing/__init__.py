"""Changing a level's parsed TOML, as the editor and `study --advise` both do."""
