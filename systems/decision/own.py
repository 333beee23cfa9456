"""Users' own behaviours: plain functions, which docs/api.md describes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from components.columns import Ints, Point
from components.mind import Activity
from components.world import World
from systems.decision.exits import leave_by, usable
from systems.decision.going import head_for, spot, stand

LONGEST_REASON = 200  # characters


@dataclass(frozen=True)
class Intent:
    why: str
    place: tuple[int, float, float] | None = None
    exit: int | None = None


class Occupant:
    """One person, as their own mind has them."""

    def __init__(self, world: World, row: int, memory: dict[str, Any]) -> None:
        people, known = world.people, usable(world, np.array([row], np.int32))[0]
        x, y = people.bodies.position[row].tolist()
        self._world = world
        self.id = row + 1
        self.time = world.time
        self.crowd = world.crowds[people.persons.crowd[row]]
        self.floor = world.building.floors[people.bodies.storey[row]].id
        self.position: Point = (x, y)
        self.fear, self.urge = float(people.minds.fear[row]), float(people.minds.urge[row])
        self.knows = [way_out.id for way_out, k in zip(world.exits, known, strict=True) if k]
        self.profile = world.profiles[people.persons.profile[row]]
        first, size = int(people.groups.first[row]), int(people.groups.size[row])
        self.companions = [j + 1 for j in range(first, first + size) if first >= 0 and j != row]
        self.memory = memory

    def distance_to(self, where: Point) -> float:
        return math.dist(self.position, where)

    def go_to(self, where: Point, why: str, floor: str | None = None) -> Intent:
        floors = self._world.building.floors
        names, name = [f.id for f in floors], floor or self.floor
        if name not in names:
            raise ValueError(f"go_to: there is no floor {name!r}; there are {', '.join(names)}")
        if isinstance(where, str):
            raise ValueError(
                f"go_to: expected a point (x, y), not {where!r}; leave_by takes an exit"
            )
        x, y = map(float, where)
        if not shapely.contains_xy(floors[names.index(name)].walkable, x, y):
            raise ValueError(f"go_to: ({x:g}, {y:g}) is not on the walkable part of {name!r}")
        return Intent(why, place=(names.index(name), x, y))

    def leave_by(self, way_out: str, why: str) -> Intent | None:
        """None, so that their tree goes on, if they do not know of it or believe it closed."""
        names = [e.id for e in self._world.exits]
        if way_out not in names:
            raise ValueError(
                f"leave_by: there is no exit {way_out!r}; there are {', '.join(names)}"
            )
        return Intent(why, exit=names.index(way_out)) if way_out in self.knows else None

    def wait(self, why: str) -> Intent:
        return Intent(why)


OwnBehaviour = Callable[[Occupant], Intent | None]


class OwnRoutine:
    def __init__(self, function: OwnBehaviour, words: dict[int, str]) -> None:
        self._function, self._words = function, words
        self._memories: dict[int, dict[str, Any]] = {}

    def __call__(self, world: World, rows: Ints) -> Ints:
        return rows[np.array([self._does(world, i) for i in rows.tolist()], np.bool_)]

    def _does(self, world: World, i: int) -> bool:
        intent = self._function(Occupant(world, i, self._memories.setdefault(i, {})))
        if intent is None:
            return False
        if not isinstance(intent, Intent):
            name = getattr(self._function, "__name__", "a behaviour")
            raise TypeError(f"{name} must return None, or what go_to, leave_by or wait returns")
        row = np.array([i], np.int32)
        printable = "".join(c if c.isprintable() else " " for c in str(intent.why))
        self._words[i] = printable[:LONGEST_REASON]
        if intent.exit is not None:
            return bool(len(leave_by(world, row, np.arange(len(world.exits))[None] == intent.exit)))
        if intent.place is not None:
            goal = np.array([spot(world, *intent.place)], np.int32)
            return bool(head_for(world, row, goal, Activity.OCCUPIED)[0])
        stand(world, row, Activity.OCCUPIED)
        return True
