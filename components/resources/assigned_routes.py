"""The routes that a level assigns to its people with `via`."""

from dataclasses import dataclass, field
from typing import Annotated, NamedTuple

from components.arrays import NONE
from components.registry import AppendOnly, Index, LayerIndex, Line, Resource


class ViaLine(NamedTuple):
    """A line that people make for, at its nearest part. For a point, both ends are the same."""

    layer: LayerIndex
    ends: Line
    onward: float = 0.0  # m from here to the exit


class ViaStep(NamedTuple):
    """A door, stair or point that an assigned route passes."""

    before: ViaLine  # just in front of it
    beyond: ViaLine  # just past it
    gate: Annotated[int, Index("gates", NONE)] = NONE  # the door, or the stair's far end
    next: Annotated[int, Index("via steps", NONE)] = NONE


@dataclass
class AssignedRoutes(Resource):
    """The steps of every assigned route. `RouteChoices.via` holds each person's next one."""

    steps: AppendOnly[list[ViaStep]] = field(default_factory=list)
