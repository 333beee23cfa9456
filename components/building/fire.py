"""Fuels, the components of fires and combustibles, and smoke from an FDS calculation."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from shapely import Geometry

from components.arrays import Floats, Point
from components.registry import Component, FloorIndex, Position


class Fuel(NamedTuple):
    """A fuel's heat of combustion, and its yields of soot and gases."""

    heat: float  # MJ/kg
    soot: float  # kg for each kg burnt
    co: float
    co2: float


# The yields are for well-ventilated fires. The first fuel is an assumption, and the rest are
# Tewarson's, as the SFPE Handbook gives them.
FUELS = {
    "furnishings": Fuel(20.0, 0.07, 0.04, 1.5),
    "wood": Fuel(17.1, 0.015, 0.004, 1.27),
    "acrylic": Fuel(25.2, 0.022, 0.010, 2.12),
    "polypropylene": Fuel(43.4, 0.059, 0.024, 2.79),
    "polyethylene": Fuel(43.6, 0.060, 0.024, 2.76),
    "polyurethane": Fuel(28.0, 0.113, 0.024, 1.5),
    "polystyrene": Fuel(39.2, 0.164, 0.060, 2.33),
}
GROWTH_TIMES = {"slow": 600.0, "medium": 300.0, "fast": 150.0, "ultrafast": 75.0}  # s (NFPA 72)
REFERENCE_HEAT_RELEASE = 1055.0  # kW that a fire has reached by its growth time
SPRINKLER_DENSITY = 8.0  # mm/min: the density for ordinary hazards of the second group (NFPA 13)


def suppression_rate(density: float) -> float:
    """Return the rate in 1/s at which sprinklers of so many mm/min reduce a fire (Evans 1993)."""
    return float((density / 60) ** 1.8 / 3)


@dataclass(frozen=True)
class FireSource(Component):
    """Something that burns or can burn. It also has either an `Ignition` or a `Combustible`."""

    id: str
    floor: FloorIndex
    fuel: Fuel
    peak: float  # kW: the greatest heat release rate of all of it together
    burns_for: float  # s


@dataclass(frozen=True)
class Ignition(Component):
    """A fire that a command has started at a point. It grows with the square of time."""

    where: Position
    cell: int  # the cell of the air that it is in
    growth: float  # kW/s²


@dataclass(frozen=True)
class Combustible(Component):
    """An area of fuel that catches from a nearby fire, and across which flames then spread."""

    area: Geometry
    spread: float  # m/s of the flame front
    intensity: float  # kW/m²


@dataclass(frozen=True)
class Slices:
    """One floor's smoke, heat and gases at head height, from the Fire Dynamics Simulator (FDS)."""

    floor: int
    origin: Point  # of the first sample
    spacing: float  # m
    times: Floats  # s
    values: dict[int, NDArray[np.float16]]  # by Reading: (time, row, column)
