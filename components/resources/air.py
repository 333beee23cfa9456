"""The air model: its cells, the smoke in them, and the conditions that a person would meet."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from components.arrays import Bools, Bytes, Floats, Ints
from components.registry import Bulky, Derived, Resource

AMBIENT = 20.0  # °C
KELVIN = 293.15  # K: the ambient temperature
DENSITY = 1.2  # kg/m³ at that temperature
SPECIFIC_HEAT = 1.0  # kJ/(kg K)
OXYGEN = 20.9  # per cent by volume
EAST, NORTH = 1, 2  # the bits of `Grid.links`
AIR_TICKS = 4  # ticks between updates of the readings


class Content(IntEnum):
    """What the smoke layer of a cell contains. Heat is in kJ, and the rest in kg."""

    MASS = 0
    HEAT = 1
    SOOT = 2
    CO = 3
    CO2 = 4
    SPENT_OXYGEN = 5


class Reading(IntEnum):
    """A quantity that is measured in each cell of air. Those up to FLUX are at head height."""

    EXTINCTION = 0  # 1/m
    TEMPERATURE = 1  # °C
    CO = 2  # ppm
    CO2 = 3  # per cent
    O2 = 4  # per cent
    HCN = 5  # ppm
    NOX = 6  # ppm
    FLUX = 7  # kW/m² from flames and from the layer
    FLAME_FLUX = 8  # kW/m² from flames alone
    LOW_SHARE = 9  # the smoke at floor level, as a share of that at head height
    LAYER_EXTINCTION = 10  # 1/m
    LAYER_TEMPERATURE = 11  # °C
    DEPTH = 12  # m of the layer


def clean_air(cells: int) -> Floats:
    """Return every `Reading`, such as temperature, for so many cells with no smoke or heat."""
    readings = np.zeros((len(Reading), cells))
    readings[[Reading.TEMPERATURE, Reading.LAYER_TEMPERATURE]] = AMBIENT
    readings[Reading.O2], readings[Reading.LOW_SHARE] = OXYGEN, 1.0
    return readings


class Grid(NamedTuple):
    """A fine grid of squares (called pixels) over each floor and stair, grouped into cells of air.

    A cell is the part of one larger block of squares that no wall divides.
    """

    pixel: float  # m
    origin: Floats  # (layer, 2)
    shape: Ints  # (layer, 2): columns and rows
    start: Ints  # layer f has the pixels from start[f] to start[f + 1], along x and then y
    cell: Ints  # by pixel. Where there is no air it is the last cell, which is always clean
    links: Bytes  # by pixel: whether nothing parts it from the one to its EAST, and to its NORTH


class Cells(NamedTuple):
    """The cells that the air is divided into. Each has its own smoke layer."""

    layer: Ints
    centre: Floats
    area: Floats  # m²
    height: Floats  # m from floor to ceiling
    ceiling: Floats  # m: the elevation of its ceiling
    wall: Floats  # m of wall round it
    min_mixing: Floats  # the least share of its smoke that is mixed from floor to ceiling
    venting_rate: Floats  # 1/s at which it loses smoke to the sky


class Faces(NamedTuple):
    """The boundaries through which smoke flows: between two cells, or for vents to the outside."""

    cells: Ints  # (n, 2)
    width: Floats  # m
    leak: Floats  # m of that width which is left while its gate is shut
    span: Floats  # m between the cells' centres
    top: Floats  # m: the elevation of its lintel, or of the lower ceiling
    max_depth: Floats  # m of smoke that it can pass, since fresh air must come in below
    owner: Ints  # its gate or, for a vent, its exit; or NONE


class SmokeField(NamedTuple):
    """The smoke at head height, which is all that vision needs of the air."""

    grid: Grid
    extinction: Floats  # 1/m by cell
    max_extinction: float


class Seats(NamedTuple):
    """The patches that can burn (seats of fire), as arrays.

    There is one for each fire that is lit at a point, and one in each cell of an area of fuel.
    """

    source: Derived[Ints]  # the index of the `FireSource` that it belongs to
    layer: Derived[Ints]
    position: Derived[Floats]
    cell: Derived[Ints]
    area: Derived[Floats]  # m² of a combustible, or 0 for an ignition, whose base grows with it
    growth: Derived[Floats]  # kW/s²
    max_heat_release: Derived[Floats]  # kW
    burns_for: Derived[Floats]  # s
    spread: Derived[Floats]  # m/s at which flames spread to it, or 0 for an ignition
    ignition_progress: Floats  # its progress towards igniting. It is alight from 1.
    age: Floats  # s for which it has grown
    output_share: Floats  # the share of its heat release that water and lack of fuel have left
    decay_rate: Floats  # 1/s at which that share falls
    heat_release: Floats  # kW


class FireSources(NamedTuple):
    """The fuel and the peak heat release rate of each `FireSource`, as arrays."""

    peak: Floats  # kW
    heat: Floats  # kJ/kg of its fuel
    soot: Floats  # kg/kg
    co: Floats  # kg/kg, with air to spare
    co2: Floats  # kg/kg


class Pairs(NamedTuple):
    """Pairs of indices, each with a number."""

    first: Ints
    second: Ints
    amount: Floats


@dataclass
class Air(Resource):
    """The smoke, heat and flames in the building. A run has it from its first fire or smoke."""

    grid: Derived[Grid]
    cells: Derived[Cells]
    faces: Derived[Faces]
    vents: Derived[Faces]
    contents: Bulky[Floats]  # (cell, Content): what each cell's smoke layer holds
    inflow: Bulky[Floats]  # (cell, Content): what fires add to that each second
    face_speed: Bulky[Floats]  # m/s at which smoke flows through each face
    readings: Bulky[Floats]  # (Reading, cell), with one more cell that is always clean
    sprinkler_rate: Bulky[Floats]  # 1/s at which sprinklers suppress fire, by cell
    is_staged: Bulky[Bools]  # by cell: whether a `smoke` command has set its conditions
    staged: Bulky[Floats]  # (Reading, cell): those conditions
    seats: Bulky[Seats]
    sources: Derived[FireSources]
    plumes: Derived[Pairs]  # a seat, a cell that its smoke goes to, and the share that goes there
    contacts: Derived[Pairs]  # a seat, another that it can ignite, and the metres between them
    max_extinction: float = 0.0  # 1/m: the greatest extinction at head height


_NOTHING = np.zeros(0, np.int32)
NO_GRID = Grid(
    1.0, np.zeros((0, 2)), np.zeros((0, 2), np.int32), _NOTHING, _NOTHING, np.zeros(0, np.uint8)
)
NO_SMOKE = SmokeField(NO_GRID, np.zeros(1), 0.0)


def smoke_field_of(air: Air | None) -> SmokeField:
    """Return the smoke that limits sight. With no air model, it is clear everywhere."""
    if air is None:
        return NO_SMOKE
    return SmokeField(air.grid, air.readings[int(Reading.EXTINCTION)], air.max_extinction)
