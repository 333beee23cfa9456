"""Noticing a known barrier again, because one's route plan leaves it out."""

from components.arrays import NONE, Bools, Ints
from components.building.floors import CLEARANCE
from components.people.body import Bodies
from components.people.mind import Activity, Minds
from components.people.perception import News, Perceptions
from components.people.route import LOST, Routes
from components.resources.layout import FIRST_GATE, Walls
from components.world import World
from systems.core.kernels import kernel
from systems.spatial.routing.distance_fields import slots_by_plan
from systems.spatial.routing.many_barriers import barriers_to_leave_out
from systems.spatial.walls import blocking_segment
from systems.state_changes.knowledge import give_news


def notice_barriers_ahead(world: World, rows: Ints) -> None:
    """Give news to whoever is walking towards a barrier that they know of, but do not avoid."""
    people, layout = world.people, world.layout
    rows = rows[(people.routes.plan[rows] != NONE) & ~people.visits.shut_out[rows]]
    known = barriers_to_leave_out(world, people.perceptions.believed_shut[rows])
    slots = slots_by_plan(layout, people.routes.plan[rows])[people.routes.plan[rows]]
    known &= ~layout.fields.blocks[slots, : known.shape[1]]
    _look_ahead(
        layout.walls, people.bodies, people.perceptions, people.minds, people.routes, rows, known
    )


@kernel
def _look_ahead(
    walls: Walls,
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    routes: Routes,
    rows: Ints,
    known: Bools,
) -> None:
    for n, i in enumerate(rows):
        if minds.activity[i] != Activity.TRAPPED and routes.waypoint[i] != LOST:
            x, y = bodies.position[i, 0], bodies.position[i, 1]
            dx, dy = routes.aim[i, 0] - x, routes.aim[i, 1] - y
            s = blocking_segment(walls, known[n], bodies.layer[i], x, y, dx, dy, CLEARANCE, NONE)
            if s != NONE:
                give_news(senses, i, News.GATE_SHUT.value, walls.owner[s] - FIRST_GATE)
