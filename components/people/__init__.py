"""Per-person state: numpy columns for what everyone has, and components for rare states."""
