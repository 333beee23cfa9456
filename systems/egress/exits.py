"""Leaving by an exit: a person who enters an open exit's area has escaped."""

import math

from components.arrays import NONE, Bools, Floats, Ints
from components.building.exits import (
    EXIT_STATE,
    DestinationOnly,
    Exit,
    Window,
    closed_exits,
    window_exits,
)
from components.building.gates import Gate, RateLimit
from components.clock import TICKS_PER_SECOND
from components.entities import Entities, cached_query
from components.people.body import Bodies
from components.people.helping import HelpingRole, HelpingStates
from components.people.perception import Perceptions
from components.people.person import Outcome, Persons
from components.people.procedure import Procedures
from components.people.rare_states import Carried
from components.people.route import Routes
from components.people.tasks import Action
from components.people.visits import Visits
from components.resources.layout import Layout, Outlines
from components.world import World
from systems.core.kernels import kernel
from systems.core.system import System
from systems.spatial.geometry import crossing, length
from systems.state_changes.turns import TAKING_TURNS, take_turn


class Exits(System):
    """Marks each person who enters an open exit as escaped."""

    reads = (
        *EXIT_STATE,
        Window,
        DestinationOnly,
        Bodies,
        Routes.goal,
        HelpingStates,
        Carried,
        Procedures,
        Layout,
        Visits,
        Gate,
        RateLimit,
        Perceptions.alerted_at,
    )
    writes = (*TAKING_TURNS, Persons.outcome, Persons.exit, Persons.left)

    def process(self, world: World) -> None:
        people, entities = world.people, world.entities
        persons, procedures, rows = people.persons, people.procedures, people.inside()
        count = _mark_escaped(
            world.layout.areas, *_open_exits(entities), persons, people.bodies, people.routes.goal,
            people.perceptions.alerted_at, people.helping, procedures, people.visits, rows,
            (world.tick + 1) / TICKS_PER_SECOND,
        )  # fmt: skip
        if count and entities.count(RateLimit):
            _hold_back_out_of_turn(world, rows[:count])
        if entities.count(Carried):
            _leave_with_helpers(persons, people.helping, procedures.busy)


@cached_query(*EXIT_STATE, Window, DestinationOnly)
def _open_exits(entities: Entities) -> tuple[Bools, Bools]:
    """Return which exits can be walked into, and which take only those who are bound for them."""
    return ~(closed_exits(entities) | window_exits(entities)), entities.flags(Exit, DestinationOnly)


def _hold_back_out_of_turn(world: World, rows: Ints) -> None:
    """Keep inside anyone who has reached an exit in a turnstile before their turn there."""
    persons, limits = world.people.persons, world.entities.beside(Gate, RateLimit)
    for i in rows.tolist():
        gates = [g for g, limit in enumerate(limits) if limit and limit.exit == persons.exit[i]]
        if (
            gates
            and world.people.visits.let_through[i] not in gates
            and not take_turn(world, gates[0], i)
        ):
            persons.outcome[i], persons.exit[i], persons.left[i] = Outcome.INSIDE, NONE, math.nan


@kernel
def _mark_escaped(
    areas: Outlines,
    is_open: Bools,
    destination_only: Bools,
    persons: Persons,
    bodies: Bodies,
    goal: Ints,
    alerted_at: Floats,
    helping: HelpingStates,
    procedures: Procedures,
    visits: Visits,
    rows: Ints,
    time: float,
) -> int:
    """Record the exit and the time for each person who has just entered an open exit.

    Those who did so on their own feet are moved to the front of `rows`. Return their number.
    """
    count = 0
    for i in rows:
        if procedures.handed_over_at[i] != NONE:
            _escape(persons, i, procedures.handed_over_at[i], time)
        # Staff with work to do come back in.
        if procedures.busy[i] or helping.role[i] == HelpingRole.HELPED:
            continue
        # A visitor passes through any exit but the one that they are going home by.
        is_visiting = visits.itinerary[i] != NONE and math.isinf(alerted_at[i])
        may_leave = not is_visiting or visits.task[i] == Action.LEAVE
        x, y = bodies.position[i, 0], bodies.position[i, 1]
        dx, dy = bodies.previous_position[i, 0] - x, bodies.previous_position[i, 1] - y
        for e in range(len(is_open) if may_leave else 0):
            if (
                is_open[e]
                and (not (destination_only[e] or is_visiting) or goal[i] == e or goal[i] == NONE)
                and areas.layer[e] == bodies.layer[i]
                and _has_entered(areas, e, x, y, dx, dy)
            ):
                _escape(persons, i, e, time)
                break
        rows[count] = i
        count += persons.outcome[i] == Outcome.ESCAPED
    return count


@kernel
def _escape(persons: Persons, i: int, way_out: int, time: float) -> None:
    persons.outcome[i], persons.exit[i], persons.left[i] = Outcome.ESCAPED.value, way_out, time


@kernel
def _leave_with_helpers(persons: Persons, helping: HelpingStates, busy: Bools) -> None:
    """Let each casualty whose helper has left go with them."""
    for i, role in enumerate(helping.role):
        if role == HelpingRole.HELPED and persons.outcome[i] == Outcome.INSIDE and not busy[i]:
            helper = helping.partner[i]
            if persons.exit[helper] >= 0:
                _escape(persons, i, persons.exit[helper], persons.left[helper])


@kernel
def _has_entered(areas: Outlines, e: int, x: float, y: float, dx: float, dy: float) -> bool:
    """Return whether a point is in exit e's area, or the step (dx, dy) from it crosses the area.

    Testing the step catches a person who passes right through a thin area in one tick.
    """
    step = abs(dx) + abs(dy)
    if x + step < areas.bounds[e, 0] or x - step > areas.bounds[e, 2]:
        return False
    if y + step < areas.bounds[e, 1] or y - step > areas.bounds[e, 3]:
        return False
    step, inside = length(dx, dy), False
    for s in range(areas.start[e], areas.start[e + 1]):
        if step > 0 and 0 <= crossing(areas.segment, s, x, y, dx / step, dy / step) <= step:
            return True
        inside ^= 0 < crossing(areas.segment, s, x, y, 1.0, 0.0) < math.inf
    return inside
