"""What every system is."""

import esper

from components.world import World


class System(esper.Processor):
    """One job, done once a tick. Subclass it, and pass an instance to `Simulation.add_system`."""

    @property
    def name(self) -> str:
        return type(self).__name__.lower()

    def process(self, world: World) -> None:
        raise NotImplementedError
