"""Arrivals: people who enter during a run come in one by one, each once there is room for them."""

import numpy as np
import shapely

from components.arrays import NONE, Floats
from components.building.alarms import Sounder
from components.clock import DT
from components.people.body import Bodies, Gaits
from components.people.group import Groups
from components.people.perception import Cue, Perceptions
from components.people.person import Outcome, Persons
from components.people.streams import StreamProgress
from components.resources.layout import Layout
from components.world import World
from evacgame.simulation.spawning.people import set_positions, spawn
from levels.population.placement import CheckedCrowd, PointSampler, crowd_rng
from levels.population.timetables import arrival_times
from levels.schema.people import StreamTable
from systems.core.system import System
from systems.state_changes.alerting import ALERTING, alert_all

TRIES = 8  # spots that each arrival tries on a tick
ELBOW_ROOM = 0.02  # m
COMPANION_GAP = 0.8  # m


def spawn_stream(world: World, crowd: CheckedCrowd, seed: int) -> None:
    """Add a crowd that enters over time as yet to arrive, and an entity for its progress."""
    first = len(world.people)
    spawn(world, crowd.name, crowd, _sampler(crowd, seed).draw(crowd.table.size), seed)
    world.people.persons.outcome[first:] = Outcome.DUE
    world.entities.create([(StreamProgress(first),)])


def _sampler(crowd: CheckedCrowd, seed: int) -> PointSampler:
    return PointSampler(crowd, crowd_rng(seed, crowd.name, "place"))


class Stream:
    """The timetable of a crowd that enters over time, and the random spots where it appears."""

    def __init__(self, crowd: CheckedCrowd, seed: int) -> None:
        assert isinstance(crowd.table, StreamTable)
        self._table, self._floor = crowd.table, crowd.floor
        self._region = crowd.region
        self._spots, self._attempts = _sampler(crowd, seed), 0
        self._spots.draw(self._table.size)  # `spawn_stream` used these.
        self._times = arrival_times(self._table, crowd_rng(seed, crowd.name, "timetable")).tolist()

    def next_at(self, progress: StreamProgress) -> float:
        """Return the time at which the next person is due, in seconds."""
        is_over = progress.arrived >= len(self._times)
        return np.inf if is_over else float(self._times[progress.arrived] + progress.delay)

    def is_kept_out(self, world: World) -> bool:
        """Return whether these are visitors, who do not come in while an alarm is ringing."""
        return bool(self._table.itinerary and world.entities.count(Sounder))

    def let_in(self, world: World, progress: StreamProgress) -> bool:
        """Bring the next person in, if there is room. Return whether there was."""
        people, row = world.people, progress.first_row + progress.arrived
        bodies, others = people.bodies, people.present()
        progress.attempts += 1
        while self._attempts < progress.attempts:  # After a rewind, there are draws to catch up on.
            spots, self._attempts = self._spots.draw(TRIES), self._attempts + 1
        if self._table.itinerary and people.groups.first[row] not in (NONE, row):
            spots = self._beside(bodies.position[row - 1], spots)
        others = others[bodies.layer[others] == self._floor]
        apart = np.linalg.norm(bodies.position[others] - spots[:, None], axis=2)
        free = (apart > bodies.radius[others] + bodies.radius[row] + ELBOW_ROOM).all(axis=1)
        if free.any():
            rows = np.array([row], np.int32)
            set_positions(world, rows, spots[free][:1])
            people.persons.outcome[row] = Outcome.INSIDE
            people.perceptions.alerted_at[row] = np.inf  # They have heard nothing while outside.
            if self._table.itinerary:
                people.perceptions.cue[row] = Cue.NOTHING
            else:
                alert_all(people.perceptions, rows, Cue.ARRIVAL.value, world.time)
            progress.arrived += 1
        return bool(free.any())

    def _beside(self, companion: Floats, spots: Floats) -> Floats:
        """Return some spots, led by any that can be drawn in to beside a companion."""
        offsets = spots - companion
        near = companion + COMPANION_GAP * offsets / np.linalg.norm(offsets, axis=1)[:, None].clip(
            1e-9
        )
        return np.vstack([near[shapely.contains_xy(self._region, *near.T)], spots])


class Arrivals(System):
    """The system that brings in the people who enter during a run, as each falls due."""

    runs_only_with = (StreamProgress,)
    reads = (Layout, Sounder)
    writes = (
        *ALERTING, StreamProgress, Persons.outcome, Bodies.position, Bodies.previous_position,
        Bodies.angle, Gaits.desired_angle, Gaits.heading, Perceptions.gaze, Groups.last_seen_place,
    )  # fmt: skip

    def __init__(self, crowds: list[CheckedCrowd], seed: int) -> None:
        self._streams = [Stream(crowd, seed) for crowd in crowds]

    def next_at(self, world: World, even_if_kept_out: bool = True) -> float:
        """Return the time at which the next person of any arriving crowd is due, in seconds."""
        streams = zip(self._streams, world.entities.all(StreamProgress), strict=True)
        return min(
            (
                s.next_at(progress)
                for s, progress in streams
                if even_if_kept_out or not s.is_kept_out(world)
            ),
            default=np.inf,
        )

    def process(self, world: World) -> None:
        for coming, progress in zip(self._streams, world.entities.all(StreamProgress), strict=True):
            if coming.is_kept_out(world):
                progress.delay += DT
                continue
            if progress.held_from <= world.time < progress.held_until:  # A few slip past.
                progress.delay += DT * world.parameters.stewards.obedience
            while coming.next_at(progress) <= world.time + 1e-9 and coming.let_in(world, progress):
                pass
