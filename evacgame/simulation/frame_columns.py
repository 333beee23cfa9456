"""The fields of a frame that are worked out from several of people's columns.

Each kernel fills in the arrays that it is given last, which are named as in `Frame`.
"""

import math

from components.arrays import NONE, Bools, Bytes, Floats, Ints
from components.people.behaviour import Behaviour
from components.people.belief import Beliefs
from components.people.body import Bodies, Gaits
from components.people.injury import Harm, Injuries
from components.people.mind import Activity, Minds, Reason
from components.people.perception import Perceptions
from components.people.person import Outcome, Persons
from components.people.procedure import Aid, Posture, Procedures
from components.people.route import Routes
from components.people.tasks import Action
from components.people.visits import Visits
from components.resources.layout import Flights
from systems.core.kernels import kernel
from systems.spatial.geometry import length


@kernel
def describe_bodies(
    persons: Persons,
    bodies: Bodies,
    procedures: Procedures,
    flights: Flights,
    outcome: Ints,
    assembled: Bools,
    on_steps: Bools,
    speed: Floats,
) -> None:
    for i, flight in enumerate(bodies.flight):
        assembled[i] = procedures.assembly[i] != NONE and persons.outcome[i] == Outcome.INSIDE
        outcome[i] = Outcome.ESCAPED.value if assembled[i] else persons.outcome[i]
        on_steps[i] = flight != NONE and flights.steps[flight]
        speed[i] = length(bodies.velocity[i, 0], bodies.velocity[i, 1])


@kernel
def describe_postures(
    persons: Persons,
    bodies: Bodies,
    senses: Perceptions,
    minds: Minds,
    routes: Routes,
    procedures: Procedures,
    visits: Visits,
    has_seats: Bools,
    posture: Ints,
) -> None:
    for i, place in enumerate(visits.place):
        at_desk = procedures.seated[i] and minds.activity[i] < Activity.LEAVING
        at_seat = place != NONE and has_seats[place] and visits.task[i] == Action.STAY
        in_chair = procedures.need[i] == Aid.CHAIR or procedures.aid[i] == Aid.CHAIR
        # Someone who needs help stays in bed until it comes.
        awaits_help = procedures.need[i] > 0 and math.isnan(persons.started[i])
        in_bed = senses.asleep[i] or (awaits_help and procedures.bed_floor[i] >= 0)
        if (in_bed and not bodies.wheelchair[i]) or procedures.aid[i] >= Aid.BED:
            posture[i] = Posture.LYING.value
        elif in_chair or ((at_desk or at_seat) and routes.plan[i] == NONE):
            posture[i] = Posture.SEATED.value
        else:
            posture[i] = Posture.STANDING.value


@kernel
def describe_minds(
    persons: Persons,
    gaits: Gaits,
    minds: Minds,
    routes: Routes,
    injuries: Injuries,
    visits: Visits,
    time: float,
    task: Ints,
    activity: Ints,
    manner: Ints,
    way_out: Ints,
    plan: Ints,
    stress: Floats,
    afraid_for: Floats,
) -> None:
    for i in range(len(task)):
        task[i] = minds.decision_number[i] if minds.reason[i] == Reason.TASK else visits.task[i]
        # Someone on an assigned route has no exit yet, but they are leaving.
        on_route = minds.activity[i] == Activity.OCCUPIED and routes.onward[i] > 0
        activity[i] = Activity.LEAVING.value if on_route else minds.activity[i]
        if gaits.yielding[i]:
            manner[i] = Behaviour.GIVE_WAY.value
        elif minds.queued_time[i] > 1:
            manner[i] = Behaviour.COMPETE.value if minds.competing[i] else Behaviour.QUEUE.value
        else:
            manner[i] = Behaviour.NOTHING.value
        way_out[i] = persons.exit[i] if persons.exit[i] >= 0 else minds.exit[i]
        plan[i] = routes.plan[i] if injuries.harm[i] < Harm.SEVERE else NONE
        stress[i] = minds.stress[i] / max(minds.threshold[i], 1e-3)
        afraid_for[i] = 0.0 if minds.frightened_at[i] < 0 else time - minds.frightened_at[i] + 0.5


@kernel
def describe_exits(
    beliefs: Beliefs, senses: Perceptions, option: Ints, intention: Floats, knows: Bytes
) -> None:
    """Fill in where each person most wants to go, how strongly, and the open exits that they know.

    They most want to go in the direction in which they are fleeing, or else to a known exit.
    """
    exits = senses.knows_exit.shape[1]
    for i, direction in enumerate(beliefs.flight_direction):
        best, most = 0, -math.inf
        for e in range(exits):
            wanted = beliefs.intention[i, e] * senses.knows_exit[i, e]
            best, most = e if wanted > most else best, max(wanted, most)
            is_open = senses.knows_exit[i, e] & ~senses.believed_closed[i, e]
            knows[i, e >> 3] |= is_open << (7 - (e & 7))
        option[i] = best if direction < 0 else exits + direction
        intention[i] = beliefs.intention[i, option[i]]
