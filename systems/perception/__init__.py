"""The perception phase: what people hear and see."""
