"""The handlers of commands that add people, or give a player control of someone."""

import math

from components.arrays import NONE
from components.building.exits import exit_ids
from components.people.behaviour import Behaviour
from components.people.mind import Activity
from components.people.rare_states import Controlled
from evacgame.simulation.commands.registry import Caption, Context, handles
from evacgame.simulation.spawning.people import spawn
from levels.errors import LevelError
from levels.population.placement import check_crowd, place_people
from levels.schema.events import AddEvent, ControlEvent, SteerEvent


@handles("add")
def add_people(context: Context, command: AddEvent) -> Caption:
    world = context.world
    bodies, rows = world.people.bodies, world.people.inside()
    name = f"{command.id} from {len(world.people)}"  # Otherwise each batch would be alike.
    crowd = check_crowd(context.level.site, command, name, ())
    present = {crowd.floor: bodies.position[rows[bodies.layer[rows] == crowd.floor]]}
    try:
        (positions,) = place_people([crowd], context.seed, present)
    except LevelError as fault:  # Who stands there could not be known when the command was sent.
        context.notices.append(f"at {world.time:g} s nobody was added: {fault.cause}")
        return Caption("No room to add people")
    spawn(world, command.id, crowd, positions, context.seed)
    return Caption(f"{len(positions):,} added" if command.duty is None else "Staff posted")


@handles("steer")
def steer_person(context: Context, command: SteerEvent) -> Caption | None:
    """Take control of a person, or change their course. Only taking control is captioned."""
    world, row = context.world, command.person - 1
    if row >= len(world.people):  # There was no room to add them.
        return None
    before = world.component_of(row, Controlled)
    own_urge = before.own_urge if before else float(world.people.minds.fixed_urge[row])
    heading, facing = (
        None if degrees is None else math.radians(degrees)
        for degrees in (command.heading, command.facing)
    )
    way_out = NONE if command.exit is None else exit_ids(world.entities).index(command.exit)
    world.give(row, Controlled(heading, command.towards, facing, command.run, way_out, own_urge))
    return None if before else Caption(f"Person {command.person} taken in hand")


@handles("release")
def release_person(context: Context, command: ControlEvent) -> Caption | None:
    """End a player's control of a person, who then decides for themselves again."""
    world, row = context.world, command.person - 1
    if row >= len(world.people) or (control := world.component_of(row, Controlled)) is None:
        return None
    world.take(row, Controlled)
    minds = world.people.minds
    minds.fixed_urge[row], minds.decide_at[row] = control.own_urge, world.time
    minds.behaviour[row], minds.activity[row] = Behaviour.NOTHING, Activity.SEARCHING
    return Caption(f"Person {command.person} let go")
