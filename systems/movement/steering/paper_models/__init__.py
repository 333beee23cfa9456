"""The steering models of the papers, which a level can choose instead of the default."""
