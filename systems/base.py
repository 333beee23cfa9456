"""What every system is."""

from typing import Any

import esper
from numpy.typing import NDArray

from components.world import World

Saved = dict[str, NDArray[Any]]


class System(esper.Processor):
    """One job, done once a tick. Subclass it, and pass an instance to `Simulation.add_system`."""

    @property
    def name(self) -> str:
        return type(self).__name__.lower()

    def process(self, world: World) -> None:
        raise NotImplementedError

    def save_state(self) -> Saved:
        """What it remembers between ticks, for a checkpoint."""
        return {}

    def restore_state(self, world: World, saved: Saved) -> None:
        """Take that up again. The system is new, and the world is as it was then."""
