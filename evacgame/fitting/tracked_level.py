"""Running a level with tracked people in it, to measure how far they stray from the real ones."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from components.arrays import Floats
from components.clock import DT, FRAME_TICKS, tick_at
from evacgame.api import Simulation
from evacgame.fitting.trajectories import Trajectory
from levels.errors import InputError, format_point
from levels.loading.level import Level
from levels.loading.overrides import apply_override
from levels.loading.source import Source

SAMPLE_INTERVAL = FRAME_TICKS * DT  # s between the times at which positions are compared
MIN_MOVEMENT = 0.3  # m: if nobody moves this far, the units are probably wrong
# A start more than this many metres from any standing room is not just a tracking error.
MAX_START_ERROR = 0.5


@dataclass(frozen=True)
class TrackedLevel:
    """A level whose first crowd is replaced by tracked people, with nothing else changed."""

    name: str
    document: dict[str, Any]
    files: dict[str, str]
    trajectories: list[Trajectory]  # in order of their first appearance
    starts: list[list[float]]  # each person's first position, moved to where they can stand

    @classmethod
    def build(cls, level: Level, trajectories: list[Trajectory]) -> "TrackedLevel":
        """Combine a level with trajectories, and raise InputError if they do not match."""
        if not level.crowds:
            raise InputError(
                f"{level.source.name}: it needs a crowd, to say who the tracked people are"
            )
        trajectories = sorted(trajectories, key=lambda track: tick_at(track.times[0]))
        room = shapely.buffer(level.site.standing_areas[level.crowds[0].floor], -0.01)
        steps = shapely.shortest_line(
            shapely.points([track.points[0] for track in trajectories]), room
        )
        for n in np.flatnonzero(~(shapely.length(steps) <= MAX_START_ERROR))[:1].tolist():
            raise InputError(
                f"person {trajectories[n].id} starts at "
                f"{format_point(*trajectories[n].points[0])}, "
                f"off the floor of {level.source.name}; "
                "do the tracks share its coordinates and units?"
            )
        starts = shapely.get_coordinates(steps)[1::2].tolist()
        if (
            len(trajectories) > 1
            and max(np.ptp(track.points, axis=0).max() for track in trajectories) < MIN_MOVEMENT
        ):
            raise InputError(f"nobody in the tracks moves {MIN_MOVEMENT} m; are their units right?")
        return cls(
            level.source.name, level.source.document, level.source.files, trajectories, starts
        )

    def level_with(self, settings: Mapping[str, Any]) -> Level:
        """Build the level with `settings` applied.

        A person whose track starts late is added by an event at that time.
        """
        source = Source(self.name, copy.deepcopy(self.document), files=self.files)
        for key, value in settings.items():
            apply_override(source, key, value)
        document, crowd = source.document, source.document["crowds"][0]
        for key in ("count", "area", "positions"):
            crowd.pop(key, None)
        late = [
            {**crowd, "at": float(track.times[0]), "do": "add", "positions": [start]}
            for track, start in zip(self.trajectories, self.starts, strict=True)
            if tick_at(track.times[0])
        ]
        crowd["positions"] = self.starts[: len(self.starts) - len(late)]
        if late and any(event["do"] == "add" for event in document.get("events", [])):
            raise InputError(
                f"{self.name}: it may add no people of its own, as some tracks begin late"
            )
        document["events"] = [*document.get("events", []), *late]
        document["duration"] = (
            max(float(track.times[-1]) for track in self.trajectories) + SAMPLE_INTERVAL
        )
        return Level(source)

    def real_positions(self) -> Floats:
        """Return the tracked positions by time and person, with NaN where there is no track."""
        moments = np.arange(
            0, max(track.times[-1] for track in self.trajectories) + 1e-9, SAMPLE_INTERVAL
        )
        real = np.full((len(moments), len(self.trajectories), 2), np.nan)
        for n, track in enumerate(self.trajectories):
            for axis in range(2):
                real[:, n, axis] = np.interp(
                    moments, track.times - 1e-9, track.points[:, axis], np.nan, np.nan
                )
        return real

    def distances_if_still(self) -> Floats:
        """Return what `distances` would if nobody moved, as a baseline for the error."""
        return _sum_distances(np.array(self.starts)[None], self.real_positions())

    def distances(self, settings: Mapping[str, Any], seed: int) -> Floats:
        """Run the level, and compare each person's simulated positions with the tracked ones.

        Returns two rows, with a column for each person: the sum of the distances in m, and the
        number of samples.
        """
        real, level = self.real_positions(), self.level_with(settings)
        simulated = np.tile(self.starts, (len(real), 1, 1))
        with Simulation(level, seed) as simulation:
            people, early = simulation.world.people, level.table.crowds[0].size
            rows = np.append(
                np.arange(early), len(people) + np.arange(len(self.trajectories) - early)
            )
            for moment in range(len(real)):
                here = rows < len(people)
                simulated[moment, here] = people.bodies.position[rows[here]]
                simulation.step(0 if simulation.finished else FRAME_TICKS)
        return _sum_distances(simulated, real)


def _sum_distances(simulated: Floats, real: Floats) -> Floats:
    apart = np.linalg.norm(simulated - real, axis=2)
    return np.array([np.nansum(apart, axis=0), np.isfinite(apart).sum(axis=0)])
