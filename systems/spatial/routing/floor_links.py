"""How floors and stairs join, and the waypoints at which routes pass between them.

Each floor is a layer, and so is each stair between two floors, so floors can lie over one another.
A portal is the line across a stair's end. The stair and the floor overlap for a metre or so round
it, where a body passes between them.
"""

import math

import numpy as np

from components.arrays import NONE, Floats, Ints
from components.building.floors import PORTAL_INSET, Building, Flight, Stair
from components.building.lifts import Lift
from components.people.route import Access
from components.resources.layout import Flights, Portals
from systems.spatial.routing.waypoints import STAND_OFF

MAX_WAYPOINT_SPACING = 0.6  # m between the waypoints along a portal
CLIMB_COST = 2.0  # m of level walk that each metre of a stair's rise adds, in choosing a route
LIFT_RIDE_COST = 10.0  # m of level walk that a ride counts as


def travel_time(height: float, speed: float, acceleration: float) -> float:
    """Return the seconds that a lift takes to travel a height, from rest to rest."""
    if height < speed**2 / acceleration:  # it never reaches full speed
        return 2 * math.sqrt(height / acceleration)
    return height / speed + speed / acceleration


def ends_of(stair: Stair) -> list[tuple[int, Floats, Floats]]:
    """Return, for each end of a stair, its floor, its middle and the unit vector into the stair."""
    path = np.array(stair.path)
    return [
        (floor, point, (inner - point) / np.linalg.norm(inner - point))
        for floor, point, inner in zip(stair.floors, path[[0, -1]], path[[1, -2]], strict=True)
    ]


def segment_across(point: Floats, onward: Floats, width: float) -> Floats:
    """Return the segment centred on a point that has the direction `onward` on its left."""
    half = np.array([onward[1], -onward[0]]) * width / 2
    return np.concatenate([point - half, point + half])


def _stairs_between_floors(building: Building) -> list[Stair]:
    return [stair for stair in building.stairs if stair.floors[0] != stair.floors[1]]


def _starts(layers: list[int], building: Building) -> Ints:
    """Return where the entries of each layer (floor or stair) start in a list sorted by layer."""
    return np.searchsorted(layers, np.arange(len(building.layers) + 1)).astype(np.int32)


def build_portals(building: Building) -> Portals:
    """Return the lines (portals) at which people pass between each stair and its two floors."""
    sides = []
    for stair in _stairs_between_floors(building):
        for floor, point, inward in ends_of(stair):
            middle = point + PORTAL_INSET * inward
            sides.append((floor, stair.layer, segment_across(middle, inward, stair.width)))
            sides.append((stair.layer, floor, segment_across(middle, -inward, stair.width)))
    sides.sort(key=lambda side: side[0])
    return Portals(
        segment=np.array([side[2] for side in sides]).reshape(-1, 4),
        beyond=np.array([side[1] for side in sides], np.int32),
        start=_starts([side[0] for side in sides], building),
    )


def _flight_before_portal(stair: Stair, end: int) -> Flight:
    """Return the part of a stair's end flight that counts as the floor's, and not the stair's."""
    flight = stair.flights[-end]
    a, b = np.array(flight.line)
    part = (PORTAL_INSET + 0.1) / np.linalg.norm(b - a)
    cuts = np.array([1 - part, 1] if end else [0, part])
    first, last = (tuple((a + cut * (b - a)).tolist()) for cut in cuts)
    return Flight((first, last), *(flight.start + cuts * (flight.end - flight.start)).tolist())


def build_flights(building: Building) -> Flights:
    """Return every flight of every stair, ramp and escalator, sorted by layer (floor or stair)."""
    on = [(stair.layer, stair, flight) for stair in building.stairs for flight in stair.flights]
    on += [
        (stair.floors[end], stair, _flight_before_portal(stair, end))
        for stair in _stairs_between_floors(building)
        for end in (0, 1)
    ]
    on.sort(key=lambda row: row[0])
    pairs = [(stair, flight) for _, stair, flight in on]
    segment = np.array([flight.line for _, flight in pairs], float).reshape(-1, 4)
    run = np.hypot(*(segment[:, 2:] - segment[:, :2]).T)
    share = np.array([(flight.start, flight.end) for _, flight in pairs]).reshape(-1, 2)
    storeys = np.array([stair.floors for stair, _ in pairs], np.int32).reshape(-1, 2)
    ends = np.array([floor.elevation for floor in building.floors])[storeys]
    return Flights(
        segment=segment,
        half_width=np.array([stair.width / 2 for stair, _ in pairs]),
        z=ends[:, :1] + share * np.diff(ends),
        gradient=np.array([stair.rise for stair, _ in pairs]) * np.diff(share)[:, 0] / run,
        steps=np.array([stair.kind != "ramp" for stair, _ in pairs], np.bool_),
        belt=np.array([stair.speed for stair, _ in pairs]),
        storeys=storeys,
        halfway=(0.5 - share[:, 0]) / np.diff(share)[:, 0] * run,
        start=_starts([layer for layer, _, _ in on], building),
    )


def label_connected_layers(building: Building, lifts: list[Lift]) -> Ints:
    """Return a label for each floor and stair. Those that stairs or lifts join share a label."""
    part = np.arange(len(building.layers), dtype=np.int32)
    joined = [[*stair.floors, stair.layer] for stair in building.stairs]
    for layers in joined + [[*lift.doors] for lift in lifts]:
        part[np.isin(part, part[layers])] = part[layers].min()
    return part


def build_crossings(
    building: Building, lifts: list[Lift], portals: Portals
) -> tuple[Floats, Ints, Ints, Ints, Floats]:
    """Return the waypoints at which routes pass onto or off a stair or take a lift, as five arrays.

    The arrays hold each waypoint's position, its floor or stair, the waypoint that it leads to, the
    stair's end that it lies on, and its crossing costs.
    """
    points: list[tuple[Floats, int, int, int, list[float]]] = []

    def portal_between(layer: int, beyond: int) -> int:
        return next(
            s for s in range(*portals.start[layer : layer + 2]) if portals.beyond[s] == beyond
        )

    for stair in _stairs_between_floors(building):
        span = max(stair.width - 2 * (STAND_OFF + 0.01), 0.0)
        for end, (floor, point, inward) in enumerate(ends_of(stair)):
            on, off = CLIMB_COST * abs(stair.rise), 0.0
            if stair.speed:
                on, off = (math.inf, 0.0) if end else (0.0, math.inf)
            line = segment_across(point + PORTAL_INSET * inward, inward, span)
            portal_on, portal_off = (
                portal_between(floor, stair.layer),
                portal_between(stair.layer, floor),
            )
            for spot in np.linspace(line[:2], line[2:], math.ceil(span / MAX_WAYPOINT_SPACING) + 1):
                k = len(points)
                points.append((spot, floor, k + 1, portal_on, [on] * len(Access)))
                points.append((spot, stair.layer, k, portal_off, [off] * len(Access)))
    for lift in lifts:
        k, ride = len(points), [math.inf if a == Access.STAIRS else LIFT_RIDE_COST for a in Access]
        points.append((np.array(lift.back), lift.to, NONE, NONE, ride))
        points += [(np.array(lift.back), f, k, NONE, ride) for f in lift.doors if f != lift.to]
    layer_of, linked, portal = (np.array([p[n] for p in points], np.int32) for n in (1, 2, 3))
    crossing_cost = np.array([p[4] for p in points]).reshape(-1, len(Access)).T.copy()
    return np.array([p[0] for p in points]).reshape(-1, 2), layer_of, linked, portal, crossing_cost
