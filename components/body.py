"""A body of three circles, and the legs that drive it."""

from math import inf, nan
from typing import Annotated, NamedTuple

from components.columns import NONE, Bools, Column, Field, Floats, Ints, Point, View


class Bodies(NamedTuple):
    floor: Ints  # the layer that they are on: a floor, or a stair between two
    storey: Ints  # the floor that they count as on: for a stair, that of its nearer end
    flight: Annotated[Ints, Column(NONE)]  # the slope underfoot
    z: Floats  # m
    position: Annotated[Floats, Column(0, 2)]  # m, in the level's own coordinates
    previous: Annotated[Floats, Column(0, 2)]  # the position a tick ago
    velocity: Annotated[Floats, Column(0, 2)]  # m/s
    angle: Floats  # rad: where the chest points
    spin: Floats  # rad/s
    radius: Floats  # m: half the breadth across the shoulders
    torso: Floats  # m: radius of the middle circle
    shoulder: Floats  # m: radius of each outer circle
    mass: Floats  # kg
    wheelchair: Bools
    jolt: Annotated[
        Floats, Column(0, 2)
    ]  # m/s: recent change of velocity that legs could not resist
    load: Floats  # N, smoothed: a squeeze of F from both sides reads F


class Gaits(NamedTuple):
    speed: Floats  # m/s when calm and unhindered
    run: Floats  # m/s at full urge
    down: Floats  # m/s along a stair's slope, when calm
    up: Floats
    ramp: Annotated[Floats, Column(nan)]  # m/s, if it is not to follow from the gradient
    free: Floats  # m/s across the plan, unhindered, with their present urge, footing and harm
    belt: Floats  # m/s of that, at which an escalator carries them
    headway: Floats  # s kept to the person ahead when calm
    standoff: Floats  # m left to the person ahead when both stand, calm
    swerve: Floats  # rad off the route, chosen to get past others
    heading: Annotated[Floats, Column(0, 2)]  # unit vector: where they are trying to step
    held: Floats  # s spent making no progress
    in_doorway: Bools  # or about to be: the way opens out just ahead
    yielding: Bools  # making room for someone
    asks: Bools  # for room: there is no point while someone with right of way is ahead too
    rank: Annotated[Floats, Column(inf)]  # m: the lower has right of way
    wanted: Annotated[Floats, Column(0, 2)]  # m/s: what the motor pursues
    foothold: Annotated[Floats, Column(0, 2)]  # m: where a stepwise model's present step ends
    step_ends: Floats  # s
    push: Floats  # N along the heading
    stance: Floats  # rad: where they want their chest to point


class Body(View):
    __slots__ = ()
    table = "bodies"
    floor = Field[int]("storey")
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
