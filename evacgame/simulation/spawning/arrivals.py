"""Arrivals: people who enter during a run come in one by one, each once there is room for them."""

import numpy as np

from components.people.body import Bodies, Gaits
from components.people.group import Groups
from components.people.perception import Cue, Perceptions
from components.people.person import Outcome, Persons
from components.people.streams import StreamProgress
from components.resources.layout import Layout
from components.world import World
from evacgame.simulation.spawning.people import set_positions, spawn
from levels.population.placement import CheckedCrowd, PointSampler, crowd_rng
from levels.schema.people import StreamTable
from systems.core.system import System
from systems.state_changes.alerting import ALERTING, alert_all

TRIES = 8  # spots that each arrival tries on a tick
ELBOW_ROOM = 0.02  # m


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
        self._spots, self._attempts = _sampler(crowd, seed), 0
        self._spots.draw(self._table.size)  # `spawn_stream` used these.

    def next_at(self, progress: StreamProgress) -> float:
        """Return the time at which the next person is due, in seconds."""
        table = self._table
        before = progress.arrived - progress.arrived % table.together
        return table.start + before / table.rate if progress.arrived < table.size else np.inf

    def let_in(self, world: World, progress: StreamProgress) -> bool:
        """Bring the next person in, if there is room. Return whether there was."""
        people, row = world.people, progress.first_row + progress.arrived
        bodies, others = people.bodies, people.present()
        progress.attempts += 1
        while self._attempts < progress.attempts:  # After a rewind, there are draws to catch up on.
            spots, self._attempts = self._spots.draw(TRIES), self._attempts + 1
        others = others[bodies.layer[others] == self._floor]
        apart = np.linalg.norm(bodies.position[others] - spots[:, None], axis=2)
        free = (apart > bodies.radius[others] + bodies.radius[row] + ELBOW_ROOM).all(axis=1)
        if free.any():
            rows = np.array([row], np.int32)
            set_positions(world, rows, spots[free][:1])
            people.persons.outcome[row] = Outcome.INSIDE
            people.perceptions.alerted_at[row] = np.inf  # They have heard nothing while outside.
            alert_all(people.perceptions, rows, Cue.ARRIVAL.value, world.time)
            progress.arrived += 1
        return bool(free.any())


class Arrivals(System):
    """The system that brings in the people who enter during a run, as each falls due."""

    reads = (Layout,)
    writes = (
        *ALERTING, StreamProgress, Persons.outcome, Bodies.position, Bodies.previous_position,
        Bodies.angle, Gaits.desired_angle, Gaits.heading, Perceptions.gaze, Groups.last_seen_place,
    )  # fmt: skip

    def __init__(self, crowds: list[CheckedCrowd], seed: int) -> None:
        self._streams = [Stream(crowd, seed) for crowd in crowds]

    def next_at(self, world: World) -> float:
        """Return the time at which the next person of any arriving crowd is due, in seconds."""
        return min(
            map(Stream.next_at, self._streams, world.entities.all(StreamProgress)), default=np.inf
        )

    def process(self, world: World) -> None:
        for coming, progress in zip(self._streams, world.entities.all(StreamProgress), strict=True):
            while coming.next_at(progress) <= world.time + 1e-9 and coming.let_in(world, progress):
                pass
