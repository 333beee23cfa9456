"""A body of three circles, and the legs that drive it."""

from math import inf
from typing import Annotated, NamedTuple

from components.columns import Column, Field, Floats, Ints, Point, View


class Bodies(NamedTuple):
    floor: Ints
    position: Annotated[Floats, Column(0, 2)]  # m, in the level's own coordinates
    previous: Annotated[Floats, Column(0, 2)]  # the position a tick ago
    velocity: Annotated[Floats, Column(0, 2)]  # m/s
    angle: Floats  # rad: where the chest points
    spin: Floats  # rad/s
    radius: Floats  # m: half the breadth across the shoulders
    torso: Floats  # m: radius of the middle circle
    shoulder: Floats  # m: radius of each outer circle
    mass: Floats  # kg
    load: Floats  # N, smoothed: a squeeze of F from both sides reads F


class Gaits(NamedTuple):
    speed: Floats  # m/s when calm and unhindered
    run: Floats  # m/s at full urge
    headway: Floats  # s kept to the person ahead when calm
    swerve: Floats  # rad off the route, chosen to get past others
    heading: Annotated[Floats, Column(0, 2)]  # unit vector: where they are trying to step
    held: Floats  # s spent making no progress
    rank: Annotated[Floats, Column(inf)]  # m: the lower has right of way
    wanted: Annotated[Floats, Column(0, 2)]  # m/s: what the motor pursues
    push: Floats  # N along the heading
    stance: Floats  # rad: where they want their chest to point


class Body(View):
    __slots__ = ()
    table = "bodies"
    floor = Field[int]()
    position = Field[Point]()
    velocity = Field[Point]()
    angle = Field[float]()
    radius = Field[float]()
    mass = Field[float]()
    load = Field[float]()


class Gait(View):
    __slots__ = ()
    table = "gaits"
    speed = Field[float]()
    headway = Field[float]()
    wanted = Field[Point]()
