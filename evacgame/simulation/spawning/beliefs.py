"""Giving people their first beliefs and intentions, and adding beliefs about blocked exits."""

import numpy as np

from components.arrays import Ints
from components.building.exits import exit_ids
from components.people.belief import DANGER, STAND, UNDECIDED, blocked_claim
from components.resources.contagion import DisputedExits
from components.world import World
from levels.population.placement import CheckedCrowd, crowd_rng
from levels.schema.profile_catalogue import assign_by_share


def give_beliefs(world: World, rows: Ints, crowd: CheckedCrowd, seed: int) -> None:
    """Set new people's beliefs and intentions from their crowd's settings in the level."""
    people, table, exits = world.people, crowd.table, exit_ids(world.entities)
    beliefs, given = people.beliefs, table.believes
    beliefs.openness[rows] = people.minds.openness[rows, None]
    beliefs.amplification[rows] = people.minds.amplification[rows, None]
    beliefs.level[rows, DANGER] = people.minds.fear[rows]
    shares = [table.devices, 1 - table.devices]
    beliefs.has_device[rows] = (
        assign_by_share(shares, len(rows), crowd_rng(seed, crowd.name, "device")) == 0
    )
    for column in (beliefs.emotion, beliefs.intention):
        column[rows, : len(exits)] = UNDECIDED
        column[rows, len(exits) + STAND : len(exits) + STAND + 1] = 1.0
    if given is None:
        return
    if given.danger is not None:
        beliefs.level[rows, DANGER], beliefs.sure_until[rows, DANGER] = given.danger, np.inf
    for name in (*given.blocked, *given.open):
        claim = open_dispute(world, exits.index(name))
        people.beliefs.level[rows, claim + (name in given.open)] = 1.0
        people.beliefs.sure_until[rows, claim : claim + 2] = np.inf


def open_dispute(world: World, way_out: int) -> int:
    """Return the index of the belief "this exit is blocked" in people's arrays of beliefs.

    If it is new, add columns for it and for its opposite.
    """
    people = world.people
    if way_out not in world[DisputedExits].exits:
        claim = blocked_claim(len(world[DisputedExits].exits))
        world[DisputedExits].exits.append(way_out)
        people.resize(len(people), claims=claim + 2)
        beliefs, found = people.beliefs, people.perceptions.believed_closed[:, way_out]
        beliefs.openness[:, claim:] = people.minds.openness[:, None]
        beliefs.amplification[:, claim:] = people.minds.amplification[:, None]
        beliefs.level[:, claim] = beliefs.acted_on[:, claim] = found
    return blocked_claim(world[DisputedExits].exits.index(way_out))
