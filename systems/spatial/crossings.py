"""How layers join: the seams and flights of stairs, and the waypoints that change layer.

A stair between two floors is a layer of its own, so floors can lie over one another. It and each
floor overlap for a metre or so round a seam, where a body passes from the one to the other.
"""

import math

import numpy as np

from components.building import SEAM, Building, Flight, Stair
from components.columns import NONE, Floats, Ints
from components.layout import Access, Flights, Seams
from systems.spatial.waypoints import STAND_OFF

SPACING = 0.6  # m at most between the waypoints along a seam
CLIMBING = 2.0  # m of level walk that each metre of a stair's rise adds, in choosing a route
LIFT_RIDE = 10.0  # m of level walk that a ride counts as


def ends_of(stair: Stair) -> list[tuple[int, Floats, Floats]]:
    """For each end: its floor, the middle of its mouth, and the unit vector into the stair."""
    path = np.array(stair.path)
    return [
        (floor, point, (inner - point) / np.linalg.norm(inner - point))
        for floor, point, inner in zip(stair.floors, path[[0, -1]], path[[1, -2]], strict=True)
    ]


def across(point: Floats, onward: Floats, width: float) -> Floats:
    """The segment through a point that has the direction `onward` on its left."""
    half = np.array([onward[1], -onward[0]]) * width / 2
    return np.concatenate([point - half, point + half])


def _joining(building: Building) -> list[Stair]:
    return [stair for stair in building.stairs if stair.floors[0] != stair.floors[1]]


def _starts(layers: list[int], building: Building) -> Ints:
    return np.searchsorted(layers, np.arange(len(building.layers) + 1)).astype(np.int32)


def seams_of(building: Building) -> Seams:
    sides = []
    for stair in _joining(building):
        for floor, point, inward in ends_of(stair):
            middle = point + SEAM * inward
            sides.append((floor, stair.layer, across(middle, inward, stair.width)))
            sides.append((stair.layer, floor, across(middle, -inward, stair.width)))
    sides.sort(key=lambda side: side[0])
    return Seams(
        segment=np.array([side[2] for side in sides]).reshape(-1, 4),
        beyond=np.array([side[1] for side in sides], np.int32),
        start=_starts([side[0] for side in sides], building),
    )


def _up_to_seam(stair: Stair, end: int) -> Flight:
    """The part of an end flight that lies on the floor's side of the seam."""
    flight = stair.flights[-end]
    a, b = np.array(flight.line)
    part = (SEAM + 0.1) / np.linalg.norm(b - a)
    cuts = np.array([1 - part, 1] if end else [0, part])
    first, last = (tuple((a + cut * (b - a)).tolist()) for cut in cuts)
    return Flight((first, last), *(flight.start + cuts * (flight.end - flight.start)).tolist())


def flights_of(building: Building) -> Flights:
    on = [(stair.layer, stair, flight) for stair in building.stairs for flight in stair.flights]
    on += [
        (stair.floors[end], stair, _up_to_seam(stair, end))
        for stair in _joining(building)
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


def parts_of(building: Building) -> Ints:
    part = np.arange(len(building.layers), dtype=np.int32)
    joined = [[*stair.floors, stair.layer] for stair in building.stairs]
    for layers in joined + [[*lift.doors] for lift in building.lifts]:
        part[np.isin(part, part[layers])] = part[layers].min()
    return part


def crossings_of(building: Building, seams: Seams) -> tuple[Floats, Ints, Ints, Ints, Floats]:
    """The position, layer, twin, seam and tolls of each waypoint that changes layer."""
    points: list[tuple[Floats, int, int, int, list[float]]] = []

    def seam_between(layer: int, beyond: int) -> int:
        return next(s for s in range(*seams.start[layer : layer + 2]) if seams.beyond[s] == beyond)

    for stair in _joining(building):
        span = max(stair.width - 2 * (STAND_OFF + 0.01), 0.0)
        for end, (floor, point, inward) in enumerate(ends_of(stair)):
            on, off = CLIMBING * abs(stair.rise), 0.0
            if stair.speed:
                on, off = (math.inf, 0.0) if end else (0.0, math.inf)
            line = across(point + SEAM * inward, inward, span)
            seam_on, seam_off = seam_between(floor, stair.layer), seam_between(stair.layer, floor)
            for spot in np.linspace(line[:2], line[2:], math.ceil(span / SPACING) + 1):
                k = len(points)
                points.append((spot, floor, k + 1, seam_on, [on] * len(Access)))
                points.append((spot, stair.layer, k, seam_off, [off] * len(Access)))
    for lift in building.lifts:
        k, ride = len(points), [math.inf if a == Access.STAIRS else LIFT_RIDE for a in Access]
        points.append((np.array(lift.back), lift.to, NONE, NONE, ride))
        points += [(np.array(lift.back), f, k, NONE, ride) for f in lift.doors if f != lift.to]
    floor_of, twin, seam = (np.array([p[n] for p in points], np.int32) for n in (1, 2, 3))
    toll = np.array([p[4] for p in points]).reshape(-1, len(Access)).T.copy()
    return np.array([p[0] for p in points]).reshape(-1, 2), floor_of, twin, seam, toll
