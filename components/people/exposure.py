"""What smoke and heat have done to each person, and what they know of where the fire is."""

from enum import IntEnum
from math import inf
from typing import Annotated, NamedTuple

from components.arrays import NONE, Bools, Bytes, Floats, Ints
from components.people.columns import Column, Field, View
from components.registry import Index


class Hazard(IntEnum):
    """What someone has found on a route. They may brave smoke, but never flames."""

    NONE = 0
    SMOKE = 1  # This includes heat that can be dashed through.
    FLAMES = 2


class Exposures(NamedTuple):
    """Each person's exposure to fire. A dose is a fractional effective dose (FED)."""

    extinction: Floats  # 1/m: the extinction coefficient of the smoke round their head
    heat_felt: Floats  # 1 where the heat would be unbearable within a minute or two
    toxic: Floats  # the dose of toxic gases
    heat: Floats  # the dose of heat
    limit: Annotated[Floats, Column(1)]  # the dose, of either kind, that incapacitates them
    smoke_tolerance: Annotated[Floats, Column(1)]  # 1/m of smoke ahead, from which they turn back
    gate_hazard: Annotated[Bytes, Column(0, "gates")]  # the `Hazard` known beyond each gate
    exit_hazard: Annotated[Bytes, Column(0, "exits")]  # the `Hazard` known at each exit
    smoke_on_route: Annotated[Floats, Column(0, "exits")]  # 1/m: the worst known on the way to each
    turned_back_at: Annotated[Floats, Column(-inf)]  # s: when they last found a hazard themselves
    braves_smoke: Bools  # whether only flames turn them back now
    flame_swerve: Floats  # rad off their route, to keep away from flames
    scanned_plan: Annotated[Ints, Column(NONE), Index("plans", NONE)]  # the route last looked along
    desperate: Bools  # whether they would break a window to get out
    will_drop: Bools  # whether they would rather drop from a high window than wait any longer


class Exposure(View):
    __slots__ = ()
    table = "exposures"
    extinction = Field[float]()
    toxic = Field[float]()
    heat = Field[float]()
    limit = Field[float]()
