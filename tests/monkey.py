"""Random input at the editor, and at the game."""

import pygame

from evacgame.ui.editor.kinds.catalogue import TOOLS
from evacgame.ui.editor.kinds.tool import FIND_WALLS

KEYS = [tool.shortcut for tool in TOOLS if tool is not FIND_WALLS] + ["v"] * 8
KEYS += ["ctrl+a", "ctrl+c", "ctrl+v", "ctrl+x", "ctrl+r", "ctrl+z", "ctrl+y", "delete", "left"]
KEYS += ["return", "j", "shift+j", "page up", "tab", "a", "shift+a", "q", "3", "x", "f", "+", "-"]
TYPED = ["", "3", "0", "-1", "2,5", "1e99", "nan", "4x3", "ground", "exit-1", "[1, 2]", "{", "é'\""]


def edit_at_random(drafter, random, steps):
    def random_pixel(rect):
        return random.randrange(rect.left, rect.right), random.randrange(rect.top, rect.bottom)

    editor = drafter.screen
    for _ in range(steps):
        roll, view = random.random(), editor.camera.view
        if editor.panel.typing is not None:
            drafter.type(random.choice(TYPED))
            if editor.panel.typing is not None:
                drafter.press("escape")
        elif editor.dialog is not None:
            drafter.post(pygame.TEXTINPUT, text=random.choice(TYPED))
            drafter.click(random.choice([*editor.dialog.controls.buttons]).rect.center)
        elif roll < 0.35:
            drafter.press(random.choice(KEYS))
        elif roll < 0.55:
            drafter.drag(random_pixel(view), random_pixel(view), random.choice([1, 1, 1, 1, 3]))
        elif roll < 0.7 and editor.plan.elements:
            corner = random.choice(random.choice(editor.plan.elements).parts[0].corners.tolist())
            if view.collidepoint(pixel := drafter.at(*corner)):
                drafter.drag(
                    pixel, random.choice([pixel, random_pixel(view)]), random.choice([1, 1, 3])
                )
        else:
            drafter.click(random_pixel(view if roll < 0.82 else editor.panel.rect))
    while editor.dialog is not None or editor.panel.typing is not None:
        drafter.press("escape")
    drafter.press("v")


GAME_KEYS = [*"aaiysbxoecdwpgvujqk123456789rrzn.[]-=0mh", "space", "left", "up", "return", "tab"]
GAME_KEYS += [f"shift+{key}" for key in "xzttfipwalhbmorqkc"] + ["escape", "return"]


def play_at_random(player, random, steps):
    for _ in range(steps):
        start, end = ((random.randrange(1280), random.randrange(64, 720)) for _ in range(2))
        player.press(random.choice(GAME_KEYS))
        player.drag(start, end if random.random() < 0.4 else start, random.choice([1, 1, 1, 3]))
        player.wait(random.choice([0, 0.1, 0.3]))
        if player.screen is not player.app.game and player.app.game and random.random() < 0.7:
            player.app.go_back()
