"""The same scene in JuPedSim, by its collision-free speed model."""

import importlib.metadata
import time
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from evacgame.simulation import Simulation
from levels.level import Level

DEFAULT_STEP, RADIUS = 0.01, 0.2  # s and m: its own
TURN = 0.1  # s


def peer_version() -> str | None:
    try:
        return importlib.metadata.version("jupedsim")
    except importlib.metadata.PackageNotFoundError:
        return None


class Peer:
    """It starts from the same places and speeds, and writes nothing."""

    def __init__(self, level: Level, step: float) -> None:
        self._floors, self._step = _simulations(level, step), step
        self._steps, self._spent, self._allowed = 0, 0.0, 0.0

    @property
    def pace(self) -> float:
        """Simulated seconds a second."""
        return self._steps * self._step / self._spent

    def take_turn(self, until: float) -> None:
        """Run for a while, but not past a moment of the scene."""
        self._allowed += TURN
        while self._spent < self._allowed and self._steps * self._step < until:
            began = time.perf_counter()
            for floor in self._floors:
                floor.iterate()
            self._steps, self._spent = self._steps + 1, self._spent + time.perf_counter() - began


def _simulations(level: Level, step: float) -> list[Any]:
    """It has no floors, so each is a simulation, in which all make for the nearest exit's place."""
    import jupedsim

    with Simulation(level) as ours:
        bodies, speeds = ours.world.people.bodies, ours.world.people.gaits.speed
        areas = [way_out.drawn for way_out in ours.world.exits]
    peers = []
    for number, floor in enumerate(level.site.floors):
        model, here = jupedsim.CollisionFreeSpeedModel(), bodies.storey == number
        walls = shapely.MultiLineString(floor.walls).buffer(0.01, cap_style="square")
        ground, starts = shapely.difference(floor.walkable, walls), bodies.position[here]
        peer = jupedsim.Simulation(model=model, geometry=ground, dt=step)
        stages = [peer.add_exit_stage(area) for area in areas]
        journeys = [peer.add_journey(jupedsim.JourneyDescription([stage])) for stage in stages]
        points = shapely.points(starts)
        nearest = np.argmin([shapely.distance(area, points) for area in areas], axis=0)
        # It refuses discs that overlap, and people stand closer than their shoulders are broad.
        apart = KDTree(starts).query(starts, 2)[0][:, 1]
        radii = np.minimum(0.99 * np.minimum(apart / 2, ground.boundary.distance(points)), RADIUS)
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
