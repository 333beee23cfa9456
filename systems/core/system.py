"""The base class of every system."""

import re
from typing import ClassVar

import esper

from components.world import World


class System(esper.Processor):
    """One job, done once a tick. Subclass it, and pass an instance to `Simulation.add_system`.

    A built-in system keeps no state of its own, and declares what it uses. `reads` and `writes`
    list tables (`Minds`), columns (`Minds.fear`), components and resources. Writing part of a table
    implies reading all of it, and every system may read `Persons`. A system that does not declare
    `writes` is assumed to write anything.

    A built-in system that lists components in `runs_only_with` is skipped while no entity has any
    of them.
    """

    runs_only_with: ClassVar[tuple[type, ...]] = ()
    reads: ClassVar[tuple[object, ...]] = ()
    writes: ClassVar[tuple[object, ...] | None] = None

    @property
    def name(self) -> str:
        """Return the name that `add_system` knows this system by, such as "fire-growth"."""
        return re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", type(self).__name__).lower()

    def process(self, world: World) -> None:
        """Do this system's work for one tick."""
        raise NotImplementedError
