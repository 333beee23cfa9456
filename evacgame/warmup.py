"""Compiling every kernel ahead of time, so that none stalls a run on its first use."""

from functools import cache

import numpy as np

from components.mind import Activity
from evacgame.replay.frames import frame_of, quantise
from evacgame.simulation import Simulation
from systems.decision.following import follow_leader, follow_person
from systems.decision.jams import leave_jam
from systems.draws import Purpose, uniform
from systems.spatial.fields import route_from
from systems.spatial.haze import cell_near

# A sound round a corner, searchers, a door that shuts on someone, a barrier, a stair, a fall,
# a sign, a group, staff, a rumour, flight in the open, a rescue and a fire.
REHEARSAL = {
    "format": 1,
    "floors": [
        {"id": "f", "walkable": [[0, 0], [8, 0], [8, 4], [0, 4]], "walls": [[[4, 0], [4, 3]]]},
        {"id": "g", "walkable": [[0, 0], [50, 0], [50, 4], [0, 4]]},
        {"id": "square", "walkable": [[0, 0], [9, 0], [9, 9]], "outdoors": True},
    ],
    "stairs": [{"id": "stair", "to": "g", "path": [[2, 4], [2, 7], [6, 7], [6, 4]], "width": 1}],
    "doors": [{"id": "door", "line": [[4, 3], [4, 4]]}],
    "exits": [
        {"id": "out", "area": [[7, 0], [8, 0], [8, 1], [7, 1]]},
        {"id": "far", "floor": "g", "area": [[49, 0], [50, 0], [50, 4]]},
        {"id": "street", "floor": "square", "area": [[8, 0], [9, 0], [9, 1]]},
    ],
    "windows": [{"id": "window", "line": [[0, 1], [0, 2]]}],
    "signs": [{"id": "sign", "where": [7, 2]}],
    "crowds": [
        {"id": "knowing", "positions": [[4.05, 3.5], [5, 1]]},
        {"id": "lost", "positions": [[1, 1]], "knows": []},
        {"id": "wandering", "floor": "g", "positions": [[1, 1]], "knows": []},
        {"id": "pair", "positions": [[6, 1], [7, 3]], "group_size": 2},
        {"id": "follower", "positions": [[1, 3]], "familiarity": "low"},
        {"id": "sweeper", "floor": "g", "positions": [[30, 1]], "duty": "sweep"},
        {"id": "hurt", "floor": "g", "positions": [[9, 1]], "injured": 1},
        {"id": "helper", "floor": "g", "positions": [[9, 1.5]], "shares_identity": 1, "devices": 1},
        {"id": "onlookers", "floor": "g", "positions": [[x, 3] for x in range(7, 12)]},
        {"id": "outdoors", "floor": "square", "positions": [[5, 2]], "fear": 1},
    ],
    "model": {"bystanders": True},
    "events": [
        {"at": 0, "do": "scream", "where": [3, 1]},
        {"at": 0, "do": "rumour", "floor": "square", "where": [5, 1], "says": "danger"},
        {"at": 0, "do": "alarm", "where": [3, 1]},
        {"at": 0, "do": "alarm", "floor": "g", "where": [9, 2]},
        {"at": 0, "do": "announce", "says": "blocked", "about": "street"},
        {"at": 0, "do": "blast", "where": [1, 3], "radius": 0.1},
        {"at": 0, "do": "fire", "where": [7, 3], "growth": "steady"},
        {"at": 0.1, "do": "close", "target": "door"},
        {"at": 0.1, "do": "barrier", "line": [[6, 2], [6, 3]]},
    ],
}


@cache
def warm_up() -> None:
    with Simulation(REHEARSAL) as rehearsal:
        rehearsal.step(12)
        world = rehearsal.world
        route_from(world.layout, 0, 0, (5.0, 1.0))
        quantise(frame_of(world), np.zeros(2))
        rehearsal.physics.space.own_broad_phase_from = 0
        rehearsal.step()
        rehearsal.physics.save_state()
        # What would take long to come about: being lost, being held up, and fleeing a fire.
        minds, rows = world.people.minds, world.people.inside()
        minds.lost[:], minds.held_up[:], minds.activity[0] = 1e3, 1e3, Activity.LEAVING
        for routine in (leave_jam, follow_person, follow_leader):
            routine(world, rows)
        uniform(world.people.persons.key[0], Purpose.REFUGE.value, 0)
        cell_near(world.haze().grid, 0, 1.0, 1.0)
