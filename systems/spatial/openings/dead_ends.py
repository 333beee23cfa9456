"""Finding the rooms that have only one opening. Nobody need search for another way out of them."""

from dataclasses import replace

import numpy as np
import shapely

from components.building.exits import Exit
from components.building.floors import Building
from components.building.gates import Gate
from components.building.lifts import Lift
from components.building.openings import Opening
from components.entities import Bundle, EntitySnapshot


def mark_only_ways(building: Building, bundles: list[Bundle]) -> list[Bundle]:
    """Return the components of a run's entities, with `Opening.only_way` set where it holds."""
    entities, only_ways = EntitySnapshot(bundles), set()
    for index, floor in enumerate(building.floors):
        gates = {e: g for e, g, _ in entities.query(Gate, Opening) if g.floor == index}
        if not gates:
            continue
        lines = np.array([shapely.LineString(gate.line) for gate in gates.values()], object)
        cuts = shapely.union_all(shapely.buffer(lines, 0.01, cap_style="square"))
        rooms = shapely.get_parts(shapely.difference(floor.walkable, cuts))
        room, line = shapely.STRtree(lines).query(rooms, "dwithin", 0.02)

        # A room is no dead end if it has an exit, or holds the start of a stair or a lift's car.
        leads_on = [way_out.area for way_out in entities.all(Exit) if way_out.floor == index]
        leads_on += [lift.car for lift in entities.all(Lift) if index in lift.doors]
        leads_on += [shapely.LineString(s.path) for s in building.stairs if index in s.floors]
        is_dead_end = np.bincount(room, minlength=len(rooms)) == 1
        is_dead_end[shapely.STRtree(leads_on).query(rooms, "intersects")[0]] = False
        only_ways |= {*np.array([*gates])[line[is_dead_end[room]]].tolist()}
    return [
        tuple(
            replace(part, only_way=True)
            if isinstance(part, Opening) and entity in only_ways
            else part
            for part in bundle
        )
        for entity, bundle in entities.bundles().items()
    ]
