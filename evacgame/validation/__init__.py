"""`evacgame validate`: the product against standards, experiments and papers."""
