"""Equipment that staff fetch: evacuation chairs and fire extinguishers."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated

from components.arrays import NONE
from components.registry import Component, FloorIndex, Index, Position, StateComponent


class EquipmentKind(IntEnum):
    CHAIR = 0
    EXTINGUISHER = 1


@dataclass(frozen=True)
class Equipment(Component):
    """A chair or an extinguisher, at the place where it is kept."""

    id: str
    floor: FloorIndex
    where: Position
    kind: EquipmentKind


@dataclass(frozen=True)
class Taken(StateComponent):
    """Someone has taken this equipment from its place."""

    by: Annotated[int, Index("people", NONE)]  # NONE once it has been used up
