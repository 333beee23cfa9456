"""Controlling: a player takes the place of someone's decisions and route, and of nothing else."""

import math

import numpy as np

from components.aid import Role
from components.columns import NONE
from components.control import Control
from components.injury import Harm
from components.mind import Activity
from components.person import Outcome
from components.route import ARRIVED
from components.world import World
from systems.base import System

RUNNING = 0.7  # urge
AHEAD = 3.0  # m at which they aim
ALONE = 10.0  # m: their rank when nobody near is going anywhere


class Controlling(System):
    def process(self, world: World) -> None:
        people = world.people
        for row, control in world.controlled.items():
            able = not people.injuries.fallen[row] and people.injuries.harm[row] < Harm.SEVERE
            own_feet = people.aids.role[row] != Role.HELPED
            if people.persons.outcome[row] == Outcome.INSIDE and able and own_feet:
                _obey(world, row, control)


def _obey(world: World, row: int, control: Control) -> None:
    people = world.people
    minds, routes, position = people.minds, people.routes, people.bodies.position[row]
    heading = control.heading
    if control.towards is not None and math.dist(control.towards, position) > ARRIVED:
        heading = math.atan2(*(control.towards - position)[::-1])
    minds.activity[row], minds.fixed_urge[row] = Activity.OCCUPIED, RUNNING * control.run
    routes.plan[row] = routes.goal[row] = people.beliefs.direction[row] = NONE
    routes.pace[row] = people.groups.pace[row] = math.inf
    routes.direction[row], routes.riding[row] = 0.0, False
    if not minds.duty[row]:
        minds.exit[row] = NONE
    elif control.exit not in (NONE, minds.exit[row]):
        minds.exit[row] = minds.told[row] = control.exit
        people.perceptions.knows[row, control.exit] = True
        minds.directed[minds.staff == row] = NONE  # so that they heed the new word
    if control.facing is not None:
        people.perceptions.gaze[row] = math.remainder(control.facing, math.tau)
    if heading is not None:
        routes.direction[row] = math.cos(heading), math.sin(heading)
        routes.aim[row] = position + AHEAD * routes.direction[row]
        # Nobody knows how far they have to go, so they have as much right of way as those near.
        near = people.perceptions.near[row]
        ranks = routes.remaining[near[near != NONE]]
        ranks = ranks[np.isfinite(ranks)]
        routes.remaining[row] = np.median(ranks) if len(ranks) else ALONE
        people.persons.started[row] = np.fmin(people.persons.started[row], world.time)
