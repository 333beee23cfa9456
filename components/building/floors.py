"""The building's structure: its floors, stairs and ceilings."""

from dataclasses import dataclass, field

from shapely import Geometry

from components.arrays import Point

# Routes keep a body's centre this far from walls: half the depth of the deepest body, sideways on.
CLEARANCE = 0.175  # m
# Waypoints stand a little further out than that, so only a gap this wide is sure to be used.
PASSABLE_GAP = 0.39  # m
WHEELCHAIR_GAP = 0.79  # m: a door drawn 0.8 m wide is sure to pass
PORTAL_INSET = 0.3  # m inside each end of a stair, at which people pass between it and the floor


@dataclass(frozen=True)
class Floor:
    """A floor of the building, or a stair between two floors, which is a surface of its own."""

    id: str
    elevation: float  # m
    background: float  # dB(A)
    room: Geometry  # the open air: it ends at walls and obstacles
    walkable: Geometry  # the room less its furniture
    furniture: Geometry  # too low to hide anything
    walls: list[list[Point]] = field(default_factory=list)  # thin ones, as the level drew them
    labels: list[tuple[str, Point]] = field(default_factory=list)
    outdoors: bool = False
    ceiling: float = 3.0  # m


@dataclass(frozen=True)
class Flight:
    """One straight, sloping part of a stair, between landings."""

    line: tuple[Point, Point]  # its centre line, in the direction of its stair's path
    start: float  # share of the whole rise that comes before it
    end: float


@dataclass(frozen=True)
class Stair:
    """A stair, ramp or escalator."""

    id: str
    kind: str  # "stair", "ramp" or "escalator"
    floors: tuple[int, int]  # at the path's start and end
    layer: int  # A stair between two different floors has a layer of its own.
    path: list[Point]
    width: float  # m
    rise: float  # m from the start to the end; negative if it goes down
    flights: list[Flight]
    speed: float = 0.0  # m/s of an escalator, along its slope


@dataclass(frozen=True)
class Ceiling:
    """A part of a floor whose ceiling is higher or lower than the rest."""

    floor: int
    area: Geometry
    height: float  # m


@dataclass(frozen=True)
class Building:
    """The structure, which never changes in a run. Doors, exits and the like are entities."""

    floors: list[Floor]
    layers: list[Floor]  # the floors, and then the stairs that join them
    stairs: list[Stair]
    ceilings: list[Ceiling] = field(default_factory=list)


def street_level(building: Building) -> float:
    """Return the elevation of the floor that is nearest to zero."""
    return min((floor.elevation for floor in building.floors), key=abs)
