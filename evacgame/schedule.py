"""One tick, one list."""

from components.world import World
from evacgame.commands import Commands
from systems.base import System
from systems.contagion import Contagion
from systems.decision import Decision
from systems.hearing import Hearing
from systems.leaving import Leaving
from systems.navigation import Navigation
from systems.physics import Physics
from systems.steering import Steering
from systems.vision import Vision


def schedule(world: World, commands: Commands) -> list[System]:
    """The systems in the order that they run. Recording follows, once the tick is whole."""
    return [
        commands,
        Hearing(),
        Vision(),
        Contagion(),
        Decision(),
        Navigation(),
        Steering(),
        Physics(world),
        Leaving(),
    ]
