"""The environment phase: doors, lifts, fire, smoke and detectors."""
