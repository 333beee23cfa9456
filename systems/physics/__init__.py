"""The physics phase: forces move bodies, and pymunk resolves their contacts."""
