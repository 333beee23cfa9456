"""Small runs that call every kernel, to find the types of their arguments.

After changing a kernel's arguments or a table's columns, write the list of signatures again:

    python -m tests.rehearsal
"""

import sys
import tempfile
from pathlib import Path

import pygame

from components.people.mind import Activity
from evacgame.api import Simulation
from evacgame.classroom.views import ViewMaker
from evacgame.cli.headless import run_to_folder
from evacgame.compiling import parts, signatures
from evacgame.replay.reader import Replay
from evacgame.ui.game.sources.live_run import LiveRun
from evacgame.ui.game.sources.replay_playback import ReplayPlayback
from evacgame.ui.game.viewer import PLAN, VIEWS, Viewer
from systems.core.kernels import KERNELS
from systems.core.random_draws import Purpose, uniform
from systems.decision.behaviours.following import follow_leader, follow_person
from systems.decision.neighbour_queries import count_crowd_by_exit
from systems.spatial.air.smoke_visibility import cell_near
from systems.spatial.bitsets import has_bit, set_bit
from systems.spatial.companion_distances import distance_between
from systems.spatial.routing.distance_fields import route_from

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
        {"id": "knowing", "positions": [[4.05, 3.5], [5, 1]], "via": "door"},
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
        {"at": 0.3, "do": "open", "target": "door"},
        {"at": 0.1, "do": "barrier", "line": [[6, 2], [6, 3]]},
    ],
}

# What nearly every level has: a room, a door, an alarm, and people with and without a way out.
ORDINARY = {
    "format": 1,
    "floors": REHEARSAL["floors"][:1],
    "doors": REHEARSAL["doors"],
    "exits": REHEARSAL["exits"][:1],
    "crowds": [c for c in REHEARSAL["crowds"] if c["id"] in ("knowing", "pair", "follower")],
    "events": [{"at": 0, "do": "alarm"}],
    "duration": 1,
}
# A queue at a narrow gap, beside a wide one.
QUEUE = ORDINARY | {
    "floors": [REHEARSAL["floors"][0] | {"walls": [[[4, 0.6], [4, 3]]]}],
    "crowds": [{"id": "queue", "count": 24, "area": [[0, 0], [4, 0], [4, 2], [0, 2]]}],
    "duration": 8,
}
WITHOUT_FIRE = REHEARSAL | {"events": [e for e in REHEARSAL["events"] if e["do"] != "fire"]}
UPSTAIRS = ORDINARY | {key: REHEARSAL[key][:2] for key in ("floors", "stairs")}
BURNING = ORDINARY | {key: REHEARSAL[key] for key in ("windows",)}
BURNING["events"] = [e for e in REHEARSAL["events"] if e["do"] == "fire"]
# A carer who wakes a resident and takes them through a self-closing door, to a refuge.
CARE = ORDINARY | {
    "doors": [REHEARSAL["doors"][0] | {"operation": "self-closing"}],
    "zones": [
        {"id": "bedroom", "area": [[0, 0], [4, 0], [4, 4], [0, 4]]},
        {"id": "lobby", "area": [[4, 1], [8, 1], [8, 4], [4, 4]], "role": "refuge"},
    ],
    "crowds": [
        {"id": "resident", "positions": [[3, 3]], "needs": "escort", "asleep": 1},
        {"id": "carer", "positions": [[5, 3]], "duty": "assist", "premovement": 0},
    ],
    "duration": 90,
}
# Visitors who pass a turnstile and a cordon, queue, and then stand before a stage.
VENUE = ORDINARY | {
    "doors": [REHEARSAL["doors"][0] | {"rate": 1}],
    "barriers": [{"id": "rail", "line": [[0, 0.8], [4, 0.8]], "fails_at": 5000}],
    "zones": [{"id": "hall", "area": [[0, 0], [4, 0], [4, 4]], "role": "area", "capacity": 9}],
    "places": [
        {"id": "bar", "area": [[7, 3], [8, 3], [8, 4], [7, 4]], "service": 1, "queue": "bulk"},
        {"id": "floor", "area": [[0, 1], [3, 1], [3, 4], [0, 4]], "focus": [[0, 0], [4, 0]]},
    ],
    "shows": [{"id": "band", "start": 15, "end": 30, "surges": [20]}],
    "crowds": [],
    "streams": [
        {"id": "guests", "count": 4, "area": [[5, 1], [6, 1], [6, 3]], "rate": 4, "group_size": 2}
        | {"itinerary": ["bar", {"visit": "floor", "show": "band"}]}
    ],
    "events": [
        {"at": 0, "do": "cordon", "line": [[4, 2], [8, 2]], "rate": 1},
        {"at": 0, "do": "one-way", "line": [[6.5, 0], [6.5, 1]], "towards": [8, 0]},
        {"at": 1, "do": "delay", "seconds": 1},
        {"at": 18, "do": "step-back"},
        {"at": 18, "do": "lift-over", "where": [2, 1]},
    ],
    "duration": 50,
}
MODELS = [
    *({"steering": name} for name in ("social-force", "optimal-steps", "field-of-desire")),
    *({"contagion": name} for name in ("strongest", "epidemic", "none")),
]


def draw(show, views, selected=None):
    scene, canvas = show.scene(), pygame.Surface((64, 64), 0, 32)
    viewer = Viewer(scene)
    viewer.set_viewport(canvas.get_rect(), 0.1)
    viewer.rendering.selected = selected
    for viewer.view in views:
        viewer.draw(canvas, scene, 0.5)
    viewer.view, viewer.camera.zoom = PLAN, 60.0  # Limbs are drawn only close up.
    viewer.camera.x, viewer.camera.y = scene.frame.position[0].tolist()
    viewer.draw(canvas, scene, 0.5)


def recorded(level, folder):
    run_to_folder(Simulation(level), folder, lambda _: None)
    show = ReplayPlayback(Replay(folder / "run.evac"))
    show.seek(0.55)
    return show


def run_through_rare_events(level):
    with Simulation(level) as rehearsal:
        rehearsal.step(12)
        world = rehearsal.world
        route_from(world.layout, 0, 0, (5.0, 1.0))
        rehearsal.physics.space.own_broad_phase_from = 0
        rehearsal.step()
        rehearsal.physics.space.save_state()
        # What would take long to come about: being lost, being held up, and fleeing a fire.
        minds, rows = world.people.minds, world.people.inside()
        minds.lost_time[:], minds.queued_time[:], minds.activity[0] = 1e3, 1e3, Activity.LEAVING
        for routine in (follow_person, follow_leader):
            routine(world, rows)
        count_crowd_by_exit(world, rows)
        distance_between(world.people.bodies, 0, 1)
        has_bit(world.people.perceptions.explored, 0, 0)
        set_bit(world.people.perceptions.visited, 0, 0, True)
        uniform(world.people.persons.key[0], Purpose.REFUGE.value, 0)
        if world.air is not None:
            cell_near(world.air.grid, 0, 1.0, 1.0)


def run_through_a_queue():
    with Simulation(QUEUE) as queue:
        queue.run(8)


def rehearse(folder):
    """Yield each part of the engine once the kernels that belong to it have been called."""
    pygame.font.init()
    start = LiveRun(Simulation(ORDINARY), None)
    yield parts.LAYOUT
    draw(start, [PLAN])
    yield parts.PLAN
    replay = recorded(ORDINARY, folder)
    run_through_a_queue()
    yield parts.TICK
    draw(replay, [PLAN])
    yield parts.PLAN
    recorded(UPSTAIRS, folder)
    yield parts.FLOORS
    replay = recorded(BURNING, folder)
    with Simulation(BURNING) as smoky:
        smoky.send("smoke", extinction=0.5)
        smoky.step(12)
        yield parts.FIRE
        for show in (replay, LiveRun(smoky, None)):
            draw(show, VIEWS, selected=0)
            views = ViewMaker(show.scene())
            views.look_at(show.scene())
            views.view_of(0, (0.0, 0.0))
    yield parts.VIEWS
    with Simulation(VENUE) as venue:
        venue.run()
    yield parts.VISITS
    for level in (WITHOUT_FIRE, REHEARSAL):
        run_through_rare_events(level)
    with Simulation(CARE) as care:
        care.run(CARE["duration"])
    yield parts.RARE
    for model in MODELS:
        run_through_rare_events(REHEARSAL | {"model": model})
    yield parts.OTHER_MODELS


def list_of_signatures():
    """Return the text of signatures.json. No kernel may have been called in this process yet."""
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        for part in rehearse(Path(folder)):
            for name, kernel in sorted(KERNELS.items()):
                for signature in kernel.compiled.entry.signatures:
                    found.setdefault((name, signature), part)
    overloads = [signatures.Overload(part, *key) for key, part in found.items()]
    return signatures.as_json(sorted(overloads, key=lambda o: parts.ALL_PARTS.index(o.part)))


if __name__ == "__main__":
    Path(*sys.argv[1:] or [signatures.FILE]).write_bytes(list_of_signatures().encode())
