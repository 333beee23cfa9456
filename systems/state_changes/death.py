"""A person's death, whatever its cause."""

from components.people.body import Bodies
from components.people.injury import Injuries
from components.people.mind import Minds
from components.people.person import Outcome, Persons
from systems.core.kernels import kernel

# The columns that `die` writes.
DYING = (Persons.outcome, Injuries.fallen, Bodies.velocity, Bodies.load, Minds.expressiveness)


@kernel
def die(persons: Persons, bodies: Bodies, minds: Minds, injuries: Injuries, i: int) -> None:
    """Record a person's death. Their body lies still, and passes no more fear to others."""
    persons.outcome[i], injuries.fallen[i] = Outcome.DEAD.value, True
    bodies.velocity[i, 0] = bodies.velocity[i, 1] = bodies.load[i] = 0.0
    minds.expressiveness[i] = 0.0
