"""Telling a person about an exit. The `Compliance` system decides what comes of it."""

from components.arrays import NONE, Ints
from components.parameters.social import ComplianceParameters
from components.people.belief import Message, blocked_claim
from components.people.instruction import Instructions
from components.people.person import Persons
from components.resources.contagion import DisputedExits
from components.world import World
from systems.core.kernels import kernel
from systems.core.random_draws import Purpose, uniform
from systems.spatial.geometry import clamp

LOGISTIC_SCALE = 0.551  # of the logistic distribution whose standard deviation is 1


@kernel
def instruct(
    instructions: Instructions,
    persons: Persons,
    i: int,
    message: int,
    way_out: int,
    staff: int,
    time: float,
    p: ComplianceParameters,
) -> None:
    """Tell a person to use an exit, or that it is blocked or open. Repeating it persuades more.

    `staff` is the row of the member of staff who speaks, or NONE for a loudspeaker.
    """
    authority = p.loudspeaker_authority if staff == NONE else p.staff_authority
    draw = clamp(uniform(persons.key[i], Purpose.RESPONSE, way_out), 0.01, 0.99)
    spread = (draw / (1 - draw)) ** (LOGISTIC_SCALE * p.delay_sigma)
    acts_at = time + spread * (p.loudspeaker_delay if staff == NONE else p.staff_delay)
    refusal = 1 - authority
    if instructions.pending[i, way_out] == message:
        still_refusing = instructions.refusal[i, way_out] * (1 - p.repetition_weight * authority)
        refusal = min(refusal, still_refusing)
        if instructions.acts_at[i, way_out] > time:
            acts_at = min(acts_at, instructions.acts_at[i, way_out])

    if message == Message.LEAVE:  # Only the latest exit that they were told to use counts.
        for e in range(instructions.pending.shape[1]):
            if instructions.pending[i, e] == Message.LEAVE:
                instructions.pending[i, e] = Message.NOTHING.value
        instructions.given_by[i], instructions.given_at[i] = staff, time
    instructions.pending[i, way_out], instructions.refusal[i, way_out] = message, refusal
    instructions.acts_at[i, way_out] = acts_at


@kernel
def announce(
    instructions: Instructions,
    persons: Persons,
    rows: Ints,
    message: int,
    way_out: int,
    time: float,
    p: ComplianceParameters,
) -> None:
    """Call `instruct` for each of the people who hear a loudspeaker."""
    for i in rows:
        instruct(instructions, persons, i, message, way_out, NONE, time, p)


def believe_of_exit(world: World, rows: Ints, way_out: int, blocked: bool) -> None:
    """Make people sure, for a while, that an exit of which there is talk is blocked or open."""
    beliefs, claim = world.people.beliefs, blocked_claim(world[DisputedExits].exits.index(way_out))
    beliefs.level[rows, claim : claim + 2] = blocked, not blocked
    sure_until = world.time + world.parameters.hearing.certainty_time
    beliefs.sure_until[rows, claim : claim + 2] = sure_until
