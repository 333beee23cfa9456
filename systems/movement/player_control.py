"""Player control, which replaces a person's decisions and route, and nothing else."""

import math

import numpy as np

from components.arrays import NONE
from components.people.belief import Beliefs
from components.people.body import Bodies
from components.people.group import Groups
from components.people.helping import HelpingRole, HelpingStates
from components.people.injury import Harm, Injuries
from components.people.mind import Activity, Minds
from components.people.perception import Perceptions
from components.people.person import Outcome, Persons
from components.people.procedure import Procedures
from components.people.rare_states import Controlled
from components.people.route import ARRIVAL_DISTANCE, Routes
from components.world import World
from systems.core.system import System
from systems.state_changes.knowledge import LEARNING, all_learn_of_exits

RUNNING_URGE = 0.7  # of someone whom the player tells to run
AIM_DISTANCE = 3.0  # m ahead that they aim
DEFAULT_RANK = 10.0  # m: their rank for right of way, when nobody near is going anywhere


class PlayerControl(System):
    """Points each person whom a player controls in the direction that the player asks for."""

    runs_only_with = (Controlled,)
    reads = (Controlled, Bodies, Injuries, HelpingStates, Procedures)
    writes = (
        *LEARNING, Routes, Persons.started, Perceptions.gaze, Groups.speed_limit,
        Beliefs.flight_direction, Minds.activity, Minds.exit, Minds.fixed_urge, Minds.assigned_exit,
        Minds.directed_exit,
    )  # fmt: skip

    def process(self, world: World) -> None:
        people = world.people
        for row, control in world.people_with(Controlled).items():
            able = not people.injuries.fallen[row] and people.injuries.harm[row] < Harm.SEVERE
            own_feet = people.helping.role[row] != HelpingRole.HELPED
            is_moving_someone = people.helping.role[row] == HelpingRole.MOVING
            has_task = people.procedures.busy[row]  # or they are walking on to an assembly point
            if people.persons.outcome[row] != Outcome.INSIDE or not (able and own_feet):
                continue
            if is_moving_someone or not has_task:
                _apply_control(world, row, control)
            head = row
            while people.procedures.led_by[head] != NONE:
                head = people.procedures.led_by[head]
            if head != row:  # They push a chair, which goes where they would.
                routes = people.routes
                routes.plan[head], routes.direction[head] = NONE, routes.direction[row]
                routes.aim[head] = (
                    people.bodies.position[head] + AIM_DISTANCE * routes.direction[row]
                )
                routes.remaining[head] = routes.remaining[row]


def _apply_control(world: World, row: int, control: Controlled) -> None:
    people = world.people
    minds, routes, position = people.minds, people.routes, people.bodies.position[row]
    heading = control.heading
    if control.towards is not None and math.dist(control.towards, position) > ARRIVAL_DISTANCE:
        heading = math.atan2(*(control.towards - position)[::-1])
    minds.activity[row], minds.fixed_urge[row] = Activity.OCCUPIED, RUNNING_URGE * control.run
    routes.plan[row] = routes.goal[row] = people.beliefs.flight_direction[row] = NONE
    routes.viewpoint[row], routes.onward[row] = NONE, 0.0
    people.groups.speed_limit[row] = math.inf
    routes.direction[row], routes.in_lift[row] = 0.0, False
    if not minds.duty[row]:
        minds.exit[row] = NONE
    elif control.exit not in (NONE, minds.exit[row]):
        minds.exit[row] = minds.assigned_exit[row] = control.exit
        all_learn_of_exits(people.perceptions, np.array([row], np.int32), control.exit)
        minds.directed_exit[minds.directed_by == row] = (
            NONE  # Their followers will take the new exit.
        )
    if control.facing is not None:
        people.perceptions.gaze[row] = math.remainder(control.facing, math.tau)
    if heading is not None:
        routes.direction[row] = math.cos(heading), math.sin(heading)
        routes.aim[row] = position + AIM_DISTANCE * routes.direction[row]
        # Nobody knows how far they have to go, so they have as much right of way as those near.
        near = people.perceptions.neighbours[row]
        ranks = routes.remaining[near[near != NONE]]
        ranks = ranks[np.isfinite(ranks)]
        routes.remaining[row] = np.median(ranks) if len(ranks) else DEFAULT_RANK
        people.persons.started[row] = np.fmin(people.persons.started[row], world.time)
