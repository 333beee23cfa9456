"""The components of exits. A window is an exit too, which only desperate people use."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from shapely import Geometry

from components.arrays import NONE, Bools
from components.entities import Entities
from components.registry import Component, FloorIndex, Index, Line, StateComponent


@dataclass(frozen=True)
class Exit(Component):
    """A place where people leave the level."""

    id: str
    floor: FloorIndex
    drawn: Geometry  # the shape as the level gave it
    area: Geometry  # A person is safe once their centre is in this shape.
    goal: Geometry  # the part of the area where a body has room to stand


@dataclass(frozen=True)
class Entrance(Component):
    """An exit by which visitors came in, and which they therefore know."""


@dataclass(frozen=True)
class DestinationOnly(Component):
    """An exit that people walk straight across, if they are bound for somewhere else."""


@dataclass(frozen=True)
class Shallow(Component):
    """An exit too shallow to stand in, which people reach by coming close to its edge."""

    edge: Geometry


@dataclass(frozen=True)
class Window(Component):
    """An exit that must be broken and then climbed through."""

    line: Line
    breaks_in: float  # s
    climb: float  # s for each person
    drop: float  # m from its floor to the ground outside
    ladder_at: float  # s: when rescuers set a ladder against it, or infinity


@dataclass(frozen=True)
class Closed(StateComponent):
    """A command has closed the exit."""


@dataclass(frozen=True)
class Covered(StateComponent):
    """A shut door or barrier cuts off the whole of an exit that is too shallow to stand in."""


@dataclass(frozen=True)
class BehindDoor(StateComponent):
    """Only doors with handles cover the exit, so nobody can see whether it is usable."""


@dataclass(frozen=True)
class Broken(StateComponent):
    """The window has been broken."""


@dataclass
class WindowEscape(StateComponent):
    """How far people have got with breaking a window and climbing through it.

    Its width is divided into lanes, each for one person at a time.
    """

    climbers: Annotated[list[int], Index("people", NONE)]  # the row of the person at each lane
    climbed: list[float]  # s for which each of them has been climbing
    battered: float = 0.0  # s for which people have been breaking the glass


EXIT_STATE = (Exit, Closed, Covered)  # what `closed_exits` reads


def exit_ids(entities: Entities) -> list[str]:
    return [way_out.id for way_out in entities.all(Exit)]


def closed_exits(entities: Entities) -> Bools:
    """Return whether each exit is out of use, by a command or behind a shut door or barrier."""
    return entities.flags(Exit, Closed, Covered)


def window_exits(entities: Entities) -> Bools:
    """Return whether each exit is a window."""
    return entities.flags(Exit, Window)


def broken_windows(entities: Entities) -> Bools:
    """Return whether each exit is a window that has been broken."""
    return entities.flags(Exit, Broken)


def high_windows(entities: Entities, max_drop: float, time: float) -> Bools:
    """Return whether each exit is a window that is too high to drop from, and has no ladder yet."""
    panes = entities.beside(Exit, Window)
    return np.array([bool(w and w.drop > max_drop and time < w.ladder_at) for w in panes], np.bool_)
