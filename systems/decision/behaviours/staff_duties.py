"""What members of staff do before they leave: direct people from a post, or sweep a floor."""

import numpy as np
import shapely

from components.arrays import NONE, Ints
from components.building.exits import Exit
from components.people.behaviour import Behaviour, Duty
from components.people.mind import Activity
from components.people.rare_states import OnDuty
from components.world import World
from systems.decision.behaviours.exit_choice import usable_exits
from systems.decision.behaviours.exploring import go_somewhere_new
from systems.decision.exit_costs import best_routes
from systems.decision.route_assignment import avoided_gates, go_to_place, nobody
from systems.state_changes.wayfinding import visibility_map_of


def do_duty(world: World, rows: Ints) -> Ints:
    """Make staff direct people from a post, or search a floor for people (a sweep).

    When that is done, they lead out whoever they meet.
    """
    people, p = world.people, world.parameters.communication
    minds, senses, bodies = people.minds, people.perceptions, people.bodies
    rows = rows[(minds.duty[rows] == int(Duty.DIRECT)) | (minds.duty[rows] == int(Duty.SWEEP))]
    if not len(rows):
        return nobody()
    sends_to, sweeping = minds.exit[rows], minds.duty[rows] == int(Duty.SWEEP)
    beginning = minds.behaviour[rows] != int(Behaviour.DO_DUTY)
    on_duty, stay_until = world.people_with(OnDuty), world.time + 2 * p.staff_wait_time
    for i in rows[beginning].tolist():
        on_duty[i].until = stay_until
    for i in rows[beginning & ~sweeping].tolist():
        go_to_place(world, i, int(bodies.layer[i]), *bodies.position[i].tolist())
    for i in rows[beginning & sweeping].tolist():
        _limit_sweep_area(world, i, on_duty[i])
    # Staff stay on while anyone on their floor is still preparing to leave.
    inside = people.inside()
    floors_preparing = bodies.floor[inside[minds.activity[inside] == int(Activity.PREPARING)]]
    for i in rows[np.isin(bodies.floor[rows], floors_preparing)].tolist():
        on_duty[i].until = max(on_duty[i].until, stay_until)
    busy = np.array([world.time < on_duty[i].until for i in rows.tolist()])
    if sweeping.any():
        busy[sweeping] = go_somewhere_new(world, rows[sweeping], Activity.OCCUPIED, sweeping=True)
        senses = people.perceptions
    done = rows[~busy]
    minds.duty[done], senses.explored[done], senses.visited[done] = Duty.LEAD, 0, 0
    rows, options = rows[busy], usable_exits(world, rows[busy])
    people.minds.exit[rows] = sends_to[busy]
    told = options & (
        np.arange(world.entities.count(Exit)) == people.minds.assigned_exit[rows, None]
    )
    way_out = best_routes(world, rows, told, avoided_gates(world, rows))[0]
    nearest = best_routes(world, rows, options, avoided_gates(world, rows))[0]
    people.minds.exit[rows] = np.where(way_out == NONE, nearest, way_out)
    people.minds.activity[rows] = Activity.OCCUPIED
    return np.asarray(rows)


def _limit_sweep_area(world: World, i: int, duty: OnDuty) -> None:
    """Confine a member of staff's search to their area, by marking all other spots as visited."""
    viewpoints, people = visibility_map_of(world).viewpoints, world.people
    to_check = viewpoints.layer == people.bodies.floor[i]
    if duty.sweep_area is not None:
        to_check &= shapely.contains_xy(duty.sweep_area, *viewpoints.position.T)
    visited = people.perceptions.visited[i].view(np.uint8)
    packed = np.packbits(~to_check, bitorder="little")
    visited[: len(packed)], people.perceptions.explored[i] = packed, 0
