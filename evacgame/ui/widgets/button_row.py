"""Rows of toolbar buttons, with the sizes that the game and the editor share."""

import pygame

from evacgame.ui.widgets.controls import Action, Controls

# Pixels, at 1280×720.
STRIP_HEIGHT = 30  # the height of the strip that holds the tabs and the hint
BUTTON_WIDTH, WIDE_BUTTON_WIDTH, BUTTON_HEIGHT = 54, 78, 50
GAP, GROUP_GAP, MARGIN = 2, 12, 8  # between buttons, between groups, and at the window's edge


def add_row(
    controls: Controls, groups: list[list[Action]], x: float, y: float, width: float, unit: float
) -> tuple[float, float]:
    """Add buttons rightwards from `x`, or leftwards if `width` is negative. Return both ends."""
    steps = [(a, GAP if n else GROUP_GAP) for group in groups for n, a in enumerate(group)]
    total = (sum(abs(width) + gap for _, gap in steps) - GROUP_GAP) * unit
    start = x - total if width < 0 else x
    x = start - GROUP_GAP * unit
    for action, gap in steps:
        controls.add(
            action, pygame.Rect(x + gap * unit, y, abs(width) * unit, BUTTON_HEIGHT * unit)
        )
        x += (gap + abs(width)) * unit
    return start, x
