"""Drawing a scene. It runs once a frame, outside the tick, and changes no state."""
