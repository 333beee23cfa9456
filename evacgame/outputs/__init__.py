"""What a run produces: its summary, tables, trajectories, debrief and video."""
