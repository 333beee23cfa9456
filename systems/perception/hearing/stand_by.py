"""Being told to wait, by a stand-by signal or by a loudspeaker."""

import numpy as np

from components.arrays import Bools, Ints
from components.building.zones import Zone, is_in_zone
from components.people.behaviour import Duty
from components.people.belief import DANGER
from components.people.mind import Activity
from components.people.perception import Cue
from components.world import World
from systems.core.random_draws import Purpose, uniforms


def hear_zoned_alarm(world: World, zones: tuple[int, ...], rows: Ints) -> Ints:
    """Let those outside an alarm's zones stand by. Return the rest, and any who will not wait."""
    people, senses = world.people, world.people.perceptions
    floors, positions = people.bodies.floor[rows], people.bodies.position[rows]
    leaves = people.minds.duty[rows] == int(Duty.ASSIST)  # They go to the zone, from wherever.
    for n in zones:
        leaves |= is_in_zone(world.entities.all(Zone)[n], floors, positions)
    leaves |= ~_will_wait(world, rows) & ~senses.asleep[rows]
    waiting = rows[~leaves & ~senses.asleep[rows] & ~senses.deaf[rows]]
    senses.cue[waiting[np.isinf(senses.alerted_at[waiting])]] = Cue.STAND_BY
    return np.asarray(rows[leaves])


def stay_put(world: World, rows: Ints) -> None:
    """Make those who have not yet set off wait, unless they have seen danger for themselves."""
    people = world.people
    senses, minds = people.perceptions, people.minds
    waits = _will_wait(world, rows) & (minds.activity[rows] < int(Activity.LEAVING))
    waits &= people.beliefs.level[rows, DANGER] < world.parameters.hazards.min_danger
    rows = rows[waits & (minds.duty[rows] == 0)]
    senses.alerted_at[rows], senses.cue[rows] = np.inf, Cue.STAND_BY
    minds.activity[rows] = Activity.UNAWARE


def _will_wait(world: World, rows: Ints) -> Bools:
    draws = uniforms(world.people.persons.key[rows], Purpose.STAND_BY)
    return np.asarray(draws < world.parameters.tasks.stand_by_share)
