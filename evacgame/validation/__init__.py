"""`evacgame validate` compares the simulator with standards, experiments and papers."""
