"""The help sheet, made from the actions on the screen."""

import pygame

from evacgame.window.controls import Action
from evacgame.window.icons import icon
from systems.rendering import theme
from systems.rendering.theme import write

MOUSE = (
    "Drag with the right button, or use the arrow keys, to pan. Scroll to zoom. "
    "Click the timeline to look back."
)
CAVEAT = "evacgame is a tool for teaching and research. It certifies no building."


def draw_help(surface: pygame.Surface, actions: list[Action], unit: float) -> None:
    surface.fill((110, 110, 110), special_flags=pygame.BLEND_RGB_MULT)
    sheet = pygame.Rect(0, 0, 1160 * unit, 690 * unit).move_to(center=surface.get_rect().center)
    pygame.draw.rect(surface, theme.PANEL, sheet, border_radius=round(12 * unit))
    inner = sheet.inflate(-60 * unit, -44 * unit)
    write(surface, "How to play", 24 * unit, theme.TEXT, bold=True, topleft=inner.topleft)
    write(surface, "Press any key or click to close", 14 * unit, theme.DIM, topright=inner.topright)
    per_column = (len(actions) + 1) // 2
    for n, action in enumerate(actions):
        x = inner.left + n // per_column * inner.width * 0.52
        y = inner.top + (52 + 26 * (n % per_column)) * unit
        image = icon(action.icon, round(20 * unit), theme.TEXT)
        surface.blit(image, image.get_rect(midleft=(x, y)))
        theme.tag(surface, action.key, 12 * unit, theme.HOVERED, center=(x + 56 * unit, y))
        write(surface, action.label, 14 * unit, theme.TEXT, bold=True, midleft=(x + 92 * unit, y))
        write(surface, action.hint, 14 * unit, theme.DIM, midleft=(x + 174 * unit, y))
    above = write(surface, CAVEAT, 13 * unit, theme.DIM, bottomleft=inner.bottomleft).topleft
    write(surface, MOUSE, 14 * unit, theme.TEXT, bottomleft=(above[0], above[1] - 4 * unit))
