"""Counting the people in each zone that has a capacity."""

from components.building.zones import PeakCount, Zone, is_in_zone
from components.clock import TICKS_PER_SECOND
from components.people.body import Bodies
from components.world import World
from systems.core.system import System


class ZoneCounts(System):
    """Notes, once a second, the most people that each such zone has held."""

    runs_only_with = (PeakCount,)
    reads = (Zone, Bodies)
    writes = (PeakCount,)

    def process(self, world: World) -> None:
        if world.tick % TICKS_PER_SECOND:
            return
        bodies, rows = world.people.bodies, world.people.inside()
        for _, zone, peak in world.entities.query(Zone, PeakCount):
            count = int(is_in_zone(zone, bodies.floor[rows], bodies.position[rows]).sum())
            peak.people = max(peak.people, count)
