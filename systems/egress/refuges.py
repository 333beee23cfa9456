"""Refuges: who is sheltered, and since when."""

import numpy as np

from components.building.zones import Compromised, Zone, is_in_zone, usable_refuges
from components.clock import TICKS_PER_SECOND
from components.people.body import Bodies
from components.people.procedure import Procedures
from components.resources.air import Air, Reading
from components.resources.tick_events import Mark, TickEvents
from components.world import World
from systems.core.queries import is_burning
from systems.core.system import System
from systems.spatial.air.smoke_visibility import cell_near

CHECK_TICKS = 2  # ticks between looks at who is in a refuge


class Refuges(System):
    """Notes when each person enters or leaves a refuge, and when fire or smoke gets into one."""

    runs_only_with = (Zone,)
    reads = (Zone, Bodies, Air)
    writes = (Compromised, TickEvents, Procedures.sheltered_at)

    def process(self, world: World) -> None:
        if world.tick % CHECK_TICKS or not (refuges := usable_refuges(world.entities)):
            return
        people, rows = world.people, world.people.inside()
        layers, positions = people.bodies.layer[rows], people.bodies.position[rows]
        sheltered = np.zeros(len(people), np.bool_)
        for n, refuge in refuges.items():
            if world.tick % TICKS_PER_SECOND == 0 and _is_unsafe(world, refuge):
                world.entities.add(world.entities.nth(Zone, n), Compromised())
                caption = f"{refuge.id} is no longer safe"
                world[TickEvents].marks.append(
                    Mark(world.tick, "refuge", refuge.floor, None, caption)
                )
            else:
                sheltered[rows[is_in_zone(refuge, layers, positions)]] = True
        since = people.procedures.sheltered_at
        since[:] = np.where(sheltered, np.fmin(since, world.time), np.nan)


def _is_unsafe(world: World, refuge: Zone) -> bool:
    """Return whether a fire burns in a refuge, or most of it is full of smoke."""
    if (air := world.air) is None:
        return False
    if is_burning(world, refuge):
        return True
    sample = refuge.spots[:: len(refuge.spots) // 16 + 1]
    cells = [cell_near(air.grid, refuge.floor, x, y) for x, y in sample]
    smoke = np.median(air.readings[Reading.EXTINCTION, cells])
    return bool(smoke > world.parameters.tasks.refuge_extinction)
