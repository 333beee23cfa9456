"""The system that makes people wait for their turn at turnstiles and cordons."""

import numpy as np
import shapely

from components.arrays import NONE, Bools, Ints
from components.building.gates import Cordon, CordonKind, Gate, NextTurn, RateLimit
from components.people.body import Bodies
from components.people.mind import Minds
from components.people.perception import News, Perceptions
from components.people.person import Persons
from components.people.rare_states import Controlled
from components.people.route import Routes
from components.people.visits import Visits
from components.resources.layout import Layout
from components.world import World
from systems.core.random_draws import Purpose, uniforms
from systems.core.system import System
from systems.spatial.door_traffic import DoorTraffic, arrive_in_turn, stop_short, survey_gates
from systems.spatial.walls import is_clear
from systems.state_changes.knowledge import REPORTING, give_news

ARMS_LENGTH = 0.4  # m
EASING_SPEED = 1.0  # m/s at which stewards would move back someone who was on their line


class Metering(System):
    """Slows people at doors that have a rate, and stops or turns them at cordons."""

    runs_only_with = (NextTurn,)
    reads = (Gate, RateLimit, Cordon, Controlled, Persons, Bodies, Minds, Layout)
    writes = (
        *REPORTING, NextTurn, Routes.max_speed, Routes.shuffle,
        Visits.held_by, Visits.let_through,
        Perceptions.believed_shut,
    )  # fmt: skip

    def process(self, world: World) -> None:
        entities, visits = world.entities, world.people.visits
        world.people.routes.shuffle[visits.held_by != NONE], visits.held_by[:] = 0.0, NONE
        traffic = survey_gates(world, entities.flags(Gate, NextTurn))
        limits, turns = entities.beside(Gate, RateLimit), entities.beside(Gate, NextTurn)
        for gate in np.unique(traffic.door_ahead[traffic.door_ahead != NONE]).tolist():
            if (limit := limits[gate]) and (turn := turns[gate]):
                users = traffic.users_of(gate)
                arrive_in_turn(world, users, traffic, turn.at, 1 / limit.rate)
                visits.held_by[users] = gate if turn.at > world.time else NONE
        for gate in entities.indices(Gate, Cordon):
            if (cordon := entities.beside(Gate, Cordon)[gate]) and cordon.formed_at <= world.time:
                _hold(world, gate, cordon, traffic)
                if cordon.kind == CordonKind.TURNS_BACK:
                    _send_round(world, gate)


def _is_subject(world: World, gate: int, cordon: Cordon, rows: Ints) -> Bools:
    """Return whether a cordon is meant for each person, and they obey it. Staff pass freely."""
    people, p = world.people, world.parameters.stewards
    (ax, ay), (bx, by) = world.entities.all(Gate)[gate].line
    x, y = people.bodies.position[rows].T
    is_meant = (cordon.kind == CordonKind.BOTH_WAYS) | ((bx - ax) * (y - ay) < (by - ay) * (x - ax))
    urgency = people.minds.urge[rows] ** 2
    obedience = p.cordon_obedience + (p.urgent_cordon_obedience - p.cordon_obedience) * urgency
    obeys = uniforms(people.persons.key[rows], Purpose.OBEY_STEWARD, gate) < obedience
    is_player = np.isin(rows, [*world.people_with(Controlled)])
    return np.asarray(is_meant & obeys & (people.minds.duty[rows] == 0) & ~is_player)


def _hold(world: World, gate: int, cordon: Cordon, traffic: DoorTraffic) -> None:
    """Stop the people at a cordon, and wave the nearest through whenever its rate allows."""
    visits, users = world.people.visits, traffic.users_of(gate)
    users = users[_is_subject(world, gate, cordon, users) & (visits.let_through[users] != gate)]
    turn = world.entities.beside(Gate, NextTurn)[gate]
    while turn and cordon.rate and len(users) and turn.at <= world.time:
        turn.at = max(turn.at, world.time - 1.0) + 1 / cordon.rate
        visits.let_through[users[0]], users = gate, users[1:]
    stop_short(world, users, traffic)
    visits.held_by[users], routes = gate, world.people.routes
    # Stewards ease back whoever has crept, or has been nudged, right up to them.
    overstep = np.clip(1 - traffic.distance[users] / ARMS_LENGTH, 0, None)
    routes.shuffle[users] = -EASING_SPEED * overstep[:, None] * routes.direction[users]


def _send_round(world: World, gate: int) -> None:
    """Tell those who come near from the wrong side that they cannot go this way."""
    people, line = world.people, world.entities.all(Gate)[gate]
    cordon, rows = world.entities.beside(Gate, Cordon)[gate], world.thinking()
    if cordon is None or not len(rows):
        return
    senses = people.perceptions
    rows = rows[(people.bodies.layer[rows] == line.floor) & ~senses.believed_shut[rows, gate]]
    places, reach = (
        shapely.points(people.bodies.position[rows]),
        world.parameters.stewards.cordon_range,
    )
    rows = rows[shapely.dwithin(places, shapely.LineString(line.line), reach)]
    middle = np.mean(line.line, axis=0)
    comes_on = ((middle - people.bodies.position[rows]) * people.routes.direction[rows]).sum(
        axis=1
    ) > 0
    for i in rows[comes_on & _is_subject(world, gate, cordon, rows)].tolist():
        (x, y), (dx, dy) = people.bodies.position[i], middle - people.bodies.position[i]
        if is_clear(world.layout.walls, world.layout.opaque, line.floor, x, y, dx, dy, 0.0):
            senses.believed_shut[i, gate] = True
            give_news(senses, i, News.GATE_SHUT.value, gate)
