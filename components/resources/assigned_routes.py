"""The routes that a level assigns to its people with `via`."""

from dataclasses import dataclass, field
from typing import Annotated, NamedTuple

from components.arrays import NONE
from components.registry import AppendOnly, Index, LayerIndex, Line, Resource


class ViaStep(NamedTuple):
    """A place that an assigned route passes. A door or a stair has a step on each side of it."""

    layer: LayerIndex
    line: Line  # People make for its nearest part. Both ends are the same for a point.
    gate: Annotated[int, Index("gates", NONE)]  # the door or stair's end that they must cross
    onward: float  # m from here to the exit
    next: Annotated[int, Index("via steps", NONE)]


@dataclass
class AssignedRoutes(Resource):
    """The steps of every assigned route. `RouteChoices.via` holds each person's next one."""

    steps: AppendOnly[list[ViaStep]] = field(default_factory=list)
