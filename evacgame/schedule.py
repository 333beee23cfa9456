"""One tick, one list."""

from components.world import World
from evacgame.arrivals import Arrivals
from evacgame.commands import Commands
from systems.base import System
from systems.climbing import Climbing
from systems.contagion import Contagion
from systems.decision import Decision
from systems.decision.own import OwnBehaviour
from systems.doors import Doors
from systems.groups import Grouping
from systems.hearing import Hearing
from systems.injury import Injury
from systems.leaving import Leaving
from systems.lifts import Lifts
from systems.navigation import Navigation
from systems.physics import Physics
from systems.steering import Steering
from systems.telling import Telling
from systems.vision import Vision


def schedule(
    world: World, commands: Commands, arrivals: Arrivals, steering: str, own: list[OwnBehaviour]
) -> list[System]:
    """The systems in the order that they run. Recording follows, once the tick is whole."""
    return [
        commands,
        arrivals,
        Doors(),
        Lifts(world),
        Hearing(),
        Vision(),
        Telling(),
        Contagion(),
        Grouping(),
        Decision(own),
        Navigation(),
        Steering(steering),
        Physics(world),
        Climbing(world),
        Injury(),
        Leaving(),
    ]
