"""Running a benchmark scene in JuPedSim, with its collision-free speed model."""

import importlib.metadata
import time
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from components.building.exits import Exit
from evacgame.api import Simulation
from levels.loading.level import Level

JUPEDSIM_STEP = 0.01  # s: JuPedSim's default time step
JUPEDSIM_RADIUS = 0.2  # m: JuPedSim's default radius of a person
TURN_SECONDS = 0.1  # wall-clock time that JuPedSim is given on each of its turns


def jupedsim_version() -> str | None:
    """Return JuPedSim's version, or None if it is not installed."""
    try:
        return importlib.metadata.version("jupedsim")
    except importlib.metadata.PackageNotFoundError:
        return None


class JuPedSimRun:
    """A timed JuPedSim run of a level, with our starting positions and speeds, and no output."""

    def __init__(self, level: Level, step: float) -> None:
        self._floors, self._step = _build_simulations(level, step), step
        self._steps, self._spent, self._allowed = 0, 0.0, 0.0

    @property
    def pace(self) -> float:
        """The simulated seconds for each second of wall-clock time."""
        return self._steps * self._step / self._spent

    def take_turn(self, until: float) -> None:
        """Run for another `TURN_SECONDS` of wall-clock time, but not past the simulated `until`."""
        self._allowed += TURN_SECONDS
        while self._spent < self._allowed and self._steps * self._step < until:
            began = time.perf_counter()
            for floor in self._floors:
                floor.iterate()
            self._steps, self._spent = self._steps + 1, self._spent + time.perf_counter() - began


def _build_simulations(level: Level, step: float) -> list[Any]:
    """Build a JuPedSim simulation for each floor, because JuPedSim has no floors.

    On every floor, each person heads for the position of the nearest exit.
    """
    import jupedsim

    with Simulation(level) as ours:
        bodies, speeds = ours.world.people.bodies, ours.world.people.gaits.walk_speed
        areas = [way_out.drawn for way_out in ours.world.entities.all(Exit)]
    peers = []
    for number, floor in enumerate(level.site.floors):
        model, here = jupedsim.CollisionFreeSpeedModel(), bodies.floor == number
        walls = shapely.MultiLineString(floor.walls).buffer(0.01, cap_style="square")
        ground, starts = shapely.difference(floor.walkable, walls), bodies.position[here]
        peer = jupedsim.Simulation(model=model, geometry=ground, dt=step)
        stages = [peer.add_exit_stage(area) for area in areas]
        journeys = [peer.add_journey(jupedsim.JourneyDescription([stage])) for stage in stages]
        points = shapely.points(starts)
        nearest = np.argmin([shapely.distance(area, points) for area in areas], axis=0)
        # JuPedSim refuses discs that overlap, and our people stand closer than the width of their
        # shoulders, so shrink the discs to fit.
        apart = KDTree(starts).query(starts, 2)[0][:, 1]
        radii = np.minimum(
            0.99 * np.minimum(apart / 2, ground.boundary.distance(points)), JUPEDSIM_RADIUS
        )
        for start, speed, radius, e in zip(starts, speeds[here], radii, nearest, strict=True):
            peer.add_agent(
                jupedsim.CollisionFreeSpeedModelAgentParameters(
                    position=tuple(start),
                    desired_speed=speed,
                    radius=radius,
                    journey_id=journeys[e],
                    stage_id=stages[e],
                )
            )
        peer.iterate()
        peers.append(peer)
    return peers
