"""The components of gates. A gate is any line that can block the way, such as a door or barrier.

Each gate has a `Gate`, and one of `Door`, `OpenLeaf`, `LiftDoor`, `Barrier` and `Passage`.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated

from components.arrays import NONE, Bools
from components.entities import Entities, cached_query
from components.registry import Component, FloorIndex, Index, Line, Position, StateComponent


@dataclass(frozen=True)
class Gate(Component):
    """A line that cannot be crossed while the entity is `Shut`."""

    id: str
    floor: FloorIndex
    line: Line


@dataclass(frozen=True)
class Door(Component):
    """A door, which blocks the way and sight, and muffles sound. It slides unless `Hinged`."""


@dataclass(frozen=True)
class Hinged(Component):
    """A door that swings on a hinge at the start of its line."""

    open_end: Position  # where the leaf's free edge rests when the door is open
    is_double: bool = False  # whether a second leaf hangs at the end of the line


@dataclass(frozen=True)
class Handle(Component):
    """A door that people open for themselves. They learn that it is `Locked` only by trying it."""


@dataclass(frozen=True)
class Closer(Component):
    """A door that shuts itself, unless it is `Wedged` or `HeldOpen`."""

    leaves: int  # Each leaf passes one person at a time.


@dataclass(frozen=True)
class RateLimit(Component):
    """A door that passes people no faster than a rate, such as a turnstile."""

    rate: float  # persons/s
    exit: Annotated[int, Index("exits", NONE)] = NONE  # one that reaches to this side of the door


@dataclass(frozen=True)
class Strength(Component):
    """A barrier that gives way under a load."""

    fails_at: float  # N on any one metre of it


@dataclass(frozen=True)
class OneWay(Component):
    """A door that can be passed in one direction only."""

    line: Line  # the door's line, directed so that people cross it from its right


@dataclass(frozen=True)
class OpenLeaf(Component):
    """The leaf of a hinged door in its open position, where it is an obstacle.

    It is `Shut`, which means that it blocks the way, while that door is open.
    """

    door: int  # the index of the door's gate


@dataclass(frozen=True)
class LiftDoor(Component):
    """A landing door. Only its lift moves it, and nobody changes route on finding it shut."""


@dataclass(frozen=True)
class Barrier(Component):
    """A waist-high barrier. Opening it takes it away."""


@dataclass(frozen=True)
class Passage(Component):
    """A line across an opening that has no door: a gap, a corridor's mouth or a stair's end.

    It never shuts. People judge the queue at it, and remember smoke beyond it.
    """


@dataclass(frozen=True)
class Shut(StateComponent):
    """This door, barrier or door leaf is blocking the way."""


@dataclass(frozen=True)
class WaitingToOpen(StateComponent):
    """A hinged door has been told to open, and will once no crowd presses on its leaf."""


@dataclass(frozen=True)
class Locked(StateComponent):
    """This door has a handle, but does not open by it."""


@dataclass(frozen=True)
class Wedged(StateComponent):
    """This self-closing door is propped open, until someone shuts it."""


@dataclass(frozen=True)
class HeldOpen(StateComponent):
    """A magnet holds this self-closing door open, until the alarm releases it."""


@dataclass(frozen=True)
class BeingShut(StateComponent):
    """Someone has pulled this door to. It shuts at the start of the next tick."""


@dataclass
class InUse(StateComponent):
    """Someone is opening this door, or it has been opened and may yet be shut again."""

    opens_at: float  # s
    clear_since: float  # s: when someone was last in the doorway, or about to be
    next_turn_at: float  # s: the soonest that the next person passes a self-closing door
    last_user: Annotated[int, Index("people", NONE)] = NONE  # the last person in the doorway


@dataclass
class NextTurn(StateComponent):
    """When the next person may pass a turnstile or a cordon."""

    at: float = 0.0  # s


class CordonKind(IntEnum):
    """What a cordon does. Replays store these numbers."""

    NONE = 0  # It has been stood down.
    BOTH_WAYS = 1
    ONE_SIDE = 2  # It holds only those who come from the right of its line.
    TURNS_BACK = 3  # It sends those people round another way.


@dataclass
class Cordon(StateComponent):
    """A line of stewards across a passage. People stop at it because they are asked to."""

    kind: Annotated[int, Index(CordonKind)]
    rate: float  # persons/s that it lets through
    formed_at: float  # s, which is infinite while it is stood down


def shut_gates(entities: Entities) -> Bools:
    """Return whether each gate (door, barrier or other line that can block the way) is shut."""
    return entities.flags(Gate, Shut)


@cached_query(Gate, Shut, Handle, Locked)
def impassable_gates(entities: Entities) -> Bools:
    """Return whether each gate is shut, and cannot be opened by someone who comes to it."""
    return shut_gates(entities) & (~entities.flags(Gate, Handle) | entities.flags(Gate, Locked))
