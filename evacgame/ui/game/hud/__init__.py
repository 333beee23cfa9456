"""The head-up display (HUD): the side panel, legend, timeline and captions round the plan."""
