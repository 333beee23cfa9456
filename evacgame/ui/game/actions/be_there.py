"""The actions of Be there, in which the player steers one person."""

from functools import partial

from evacgame.ui.game.actions.bars import pause_action, restart_action
from evacgame.ui.game.state import GameState
from evacgame.ui.game.viewer import ABOVE, EYES
from evacgame.ui.widgets import icons
from evacgame.ui.widgets.controls import Action


def player_control_actions(game: GameState) -> list[Action]:
    """Return the only actions that there are while the player steers someone."""
    controller, viewer = game.controller, game.viewer
    assert controller is not None

    def toggle_view() -> None:
        viewer.set_view(EYES if viewer.view == ABOVE else ABOVE)

    def toggle_running() -> None:
        controller.running = not controller.running

    actions = [
        Action(
            "Leave",
            icons.BACK,
            ("escape",),
            "Let them go, and see it all again",
            game.release_control,
        ),
        Action(
            "Eyes",
            icons.EYE,
            ("v",),
            "See through their eyes, or from above",
            toggle_view,
            lambda: viewer.view == EYES,
            ("Above", icons.FIT),
        ),
        Action(
            "Run",
            icons.SPEED,
            ("r",),
            "Run and push; or hold Shift",
            toggle_running,
            lambda: controller.running,
        ),
        Action("Do it", icons.HAND, ("f",), "Use what is beside you", controller.act),
        Action(
            "Tasks",
            icons.ORDER,
            ("t",),
            "Telephone, report and more",
            partial(game.offer_orders, controller.row),
        ),
        pause_action(game),
        restart_action(game),
    ]
    if controller.exit is not None:
        hint = "Send people to another exit"
        actions.append(Action("Send to", icons.EXIT, ("e",), hint, controller.next_exit))
    return actions
