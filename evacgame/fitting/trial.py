"""One trial: the level with the tracked people in it, and how far it strays from their paths."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from components.clock import DT, FRAME_TICKS
from components.columns import Floats
from evacgame.commands import tick_at
from evacgame.fitting.paths import Tracked
from evacgame.simulation import Simulation
from levels.errors import InputError, near
from levels.level import Level
from levels.overrides import override
from levels.source import Source

STEP = FRAME_TICKS * DT  # s between the moments that are compared
LEAST_WALK = 0.3  # m
ASTRAY = 0.5  # m from anywhere to stand, beyond which a start is no slip of the tracking


@dataclass(frozen=True)
class Trial:
    """The tracked people take the place of the level's first crowd. The rest of it stands."""

    name: str
    document: dict[str, Any]
    files: dict[str, str]
    paths: list[Tracked]  # in the order that they appear
    starts: list[list[float]]

    @classmethod
    def of(cls, level: Level, paths: list[Tracked]) -> "Trial":
        if not level.grounds:
            raise InputError(
                f"{level.source.name}: it needs a crowd, to say who the tracked people are"
            )
        paths = sorted(paths, key=lambda path: tick_at(path.times[0]))
        room = shapely.buffer(level.site.standing[level.grounds[0].floor], -0.01)
        steps = shapely.shortest_line(shapely.points([path.points[0] for path in paths]), room)
        for n in np.flatnonzero(~(shapely.length(steps) <= ASTRAY))[:1].tolist():
            raise InputError(
                f"person {paths[n].id} starts at {near(*paths[n].points[0])}, off the floor of "
                f"{level.source.name}; do the tracks share its coordinates and units?"
            )
        starts = shapely.get_coordinates(steps)[1::2].tolist()
        if len(paths) > 1 and max(np.ptp(path.points, axis=0).max() for path in paths) < LEAST_WALK:
            raise InputError(f"nobody in the tracks moves {LEAST_WALK} m; are their units right?")
        return cls(level.source.name, level.source.document, level.source.files, paths, starts)

    def level(self, settings: Mapping[str, Any]) -> Level:
        source = Source(self.name, copy.deepcopy(self.document), files=self.files)
        for key, value in settings.items():
            override(source, key, value)
        document, crowd = source.document, source.document["crowds"][0]
        for key in ("count", "area", "positions"):
            crowd.pop(key, None)
        late = [
            {**crowd, "at": float(path.times[0]), "do": "add", "positions": [start]}
            for path, start in zip(self.paths, self.starts, strict=True)
            if tick_at(path.times[0])
        ]
        crowd["positions"] = self.starts[: len(self.starts) - len(late)]
        if late and any(event["do"] == "add" for event in document.get("events", [])):
            raise InputError(
                f"{self.name}: it may add no people of its own, as some tracks begin late"
            )
        document["events"] = [*document.get("events", []), *late]
        document["duration"] = max(float(path.times[-1]) for path in self.paths) + STEP
        return Level(source)

    def real(self) -> Floats:
        """Positions by moment and person; NaN while someone is not tracked."""
        moments = np.arange(0, max(path.times[-1] for path in self.paths) + 1e-9, STEP)
        real = np.full((len(moments), len(self.paths), 2), np.nan)
        for n, path in enumerate(self.paths):
            for axis in range(2):
                real[:, n, axis] = np.interp(
                    moments, path.times - 1e-9, path.points[:, axis], np.nan, np.nan
                )
        return real

    def standing_still(self) -> Floats:
        return _totals(np.array(self.starts)[None], self.real())

    def distances(self, settings: Mapping[str, Any], seed: int) -> Floats:
        """For each person, the sum of the distances between the two paths, and their number."""
        real, level = self.real(), self.level(settings)
        ours = np.tile(self.starts, (len(real), 1, 1))
        with Simulation(level, seed) as simulation:
            people, early = simulation.world.people, level.table.crowds[0].size
            rows = np.append(np.arange(early), len(people) + np.arange(len(self.paths) - early))
            for moment in range(len(real)):
                here = rows < len(people)
                ours[moment, here] = people.bodies.position[rows[here]]
                simulation.step(0 if simulation.finished else FRAME_TICKS)
        return _totals(ours, real)


def _totals(ours: Floats, real: Floats) -> Floats:
    apart = np.linalg.norm(ours - real, axis=2)
    return np.array([np.nansum(apart, axis=0), np.isfinite(apart).sum(axis=0)])
