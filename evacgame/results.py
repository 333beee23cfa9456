"""`Results` and `open_replay`: a run's measurements as pandas frames, for scripts and notebooks."""

import html
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from components.clock import FRAME_TICKS
from components.people.person import Outcome
from evacgame.common.jobs import run_job
from evacgame.measuring import tables
from evacgame.measuring.targets import with_targets
from evacgame.outputs.debrief.analysis import summary_at
from evacgame.outputs.debrief.page import render_player
from evacgame.outputs.engineering.report import write_measured
from evacgame.outputs.export import walkable_with_stairs
from evacgame.outputs.measured_run import MeasuredRun, measure_run
from evacgame.outputs.plot import floor_number, plot_frame
from evacgame.replay.archive import Archive
from evacgame.replay.reader import Replay
from levels.errors import InputError, quote
from levels.schema.values import parse_number

DataFrame = Any  # pandas is slow to import, so that waits until a frame is asked for.
PLAYER_HEIGHT = 720  # pixels, in a notebook


def as_frame(table: tables.Table) -> DataFrame:
    import pandas as pd

    return pd.DataFrame(table.rows, columns=table.columns)


class Results:
    """A recorded run, and what can be measured of it. docs/measuring.md defines the columns."""

    def __init__(
        self,
        replay: Replay,
        lines: Sequence[Mapping[str, Any]] = (),
        zones: Sequence[Mapping[str, Any]] = (),
        keeps: object = None,
    ) -> None:
        """`keeps` is any temporary folder that holds the replay, and so must last as long."""
        self._replay, self._lines, self._zones, self._keeps = replay, lines, zones, keeps

    @cached_property
    def _run(self) -> MeasuredRun:
        return run_job(measure_run(self._replay, self._lines, self._zones))

    def measure(
        self, lines: Sequence[Mapping[str, Any]] = (), zones: Sequence[Mapping[str, Any]] = ()
    ) -> "Results":
        """Return the same run with more lines and zones, which have the keys of a level's."""
        for name, given in (("lines", lines), ("zones", zones)):
            if not isinstance(given, list | tuple):
                raise InputError(f"{name} is a list of dictionaries, not {quote(given)}")
        lines, zones = [*self._lines, *lines], [*self._zones, *zones]
        with_targets(self._replay.level, lines, zones)
        return Results(self._replay, lines, zones, self._keeps)

    def summary(self) -> dict[str, Any]:
        """Return the contents of summary.json, except `wall_seconds`."""
        return summary_at(self._replay)

    def people(self) -> DataFrame:
        """Return the rows of people.csv."""
        return as_frame(self._run.people())

    def crossings(self) -> DataFrame:
        """Return a row for each time that someone passed a door, a stair or a line."""
        return as_frame(tables.crossings_table(self._run.measured))

    def flows(self) -> DataFrame:
        """Return each door's, stair's and line's count, and its mean and peak flows."""
        return as_frame(tables.flows_table(self._run.measured))

    def flow_series(self) -> DataFrame:
        """Return the count so far and the flow at each door, stair and line, at each second."""
        return as_frame(tables.flow_series_table(self._run.measured))

    def areas(self) -> DataFrame:
        """Return each zone's, floor's and stair's peak density, and when it was cleared."""
        return as_frame(tables.areas_table(self._run.measured))

    def occupancy(self) -> DataFrame:
        """Return the count and the density in each zone, floor and stair, in every frame."""
        return as_frame(tables.occupancy_table(self._run.measured))

    def tenability(self) -> DataFrame:
        """Return each area's available and required safe egress times, if there was smoke."""
        return as_frame(tables.tenability_table(self._run.measured))

    def hand_check(self) -> DataFrame:
        """Return the hydraulic method's working. The first row's time is the longest."""
        return as_frame(self._run.workings())

    def travel_distances(self) -> DataFrame:
        """Return the longest walk out of each room and floor."""
        return as_frame(self._run.travel_distances())

    def tracks(self) -> DataFrame:
        """Return `id`, `frame`, `time_s`, `x`, `y`, `z` and `floor`, ten times a second."""
        import pandas as pd

        replay, parts = self._replay, []
        floors = [floor.id for floor in replay.level.site.floors]
        for times, block in replay.blocks(("outcome", "position", "z", "floor")):
            ticks = np.rint(times * replay.head.ticks_per_second).astype(int)
            is_regular = ticks % FRAME_TICKS == 0  # A run or a pause may end between two frames.
            at = frames, rows = np.nonzero(
                (block["outcome"] == int(Outcome.INSIDE)) & is_regular[:, None]
            )
            (x, y), floor = (
                block["position"][at].T,
                pd.Categorical.from_codes(block["floor"][at], floors),
            )
            columns = {
                "id": rows + 1,
                "frame": ticks[frames] // FRAME_TICKS,
                "time_s": times[frames],
            }
            parts.append(
                pd.DataFrame(columns | {"x": x, "y": y, "z": block["z"][at], "floor": floor})
            )
        return pd.concat(parts, ignore_index=True)

    def to_pedpy(self, floor: str | None = None) -> tuple[Any, Any]:
        """Return PedPy's `TrajectoryData` and `WalkableArea` for a floor, by default the first.

        PedPy takes one connected area, so of a floor in several parts this is the busiest.
        """
        import pedpy

        level, tracks = self._replay.level, self.tracks()
        f = floor_number(level, floor)
        tracks = tracks[tracks["floor"] == level.site.floors[f].id]
        parts = shapely.get_parts(walkable_with_stairs(level.site.building, f))
        within = [shapely.intersects_xy(part, tracks["x"], tracks["y"]) for part in parts]
        busiest = int(np.argmax([found.sum() for found in within]))
        tracks = tracks[within[busiest]] if len(parts) > 1 else tracks
        rate = self._replay.head.ticks_per_second / FRAME_TICKS
        data = tracks[["id", "frame", "x", "y"]].reset_index(drop=True)
        return pedpy.TrajectoryData(data=data, frame_rate=rate), pedpy.WalkableArea(parts[busiest])

    def plot(
        self, axes: Any = None, at: float = 0, floor: str | None = None, colour: str = "fear"
    ) -> Any:
        """Draw the run as it was `at` seconds in on matplotlib axes, and return them."""
        replay = self._replay
        try:
            index = replay.index_at(parse_number(at, 0, replay.seconds))
        except ValueError as error:
            raise InputError(f"at: {error}") from None
        time = replay.ticks[index] / replay.head.ticks_per_second
        return plot_frame(replay.level, replay.frame(index), time, axes, floor, colour)

    def write_report(self, path: str | os.PathLike[str]) -> None:
        """Write the engineer's report, as an HTML page."""
        write_measured(self._replay.level.name, {self._replay.name: self._run}, Path(path))

    def _repr_html_(self) -> str:
        """Return the run's player, which Jupyter shows."""
        page = html.escape(run_job(render_player(self._replay)))
        style = f"width: 100%; height: {PLAYER_HEIGHT}px; border: 0"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'


def open_replay(path: str | os.PathLike[str], branch: str | int | None = None) -> Results:
    """Return the results of a replay's first branch, or of the one with a name or a number."""
    archive = Archive(path)
    return Results(Replay(archive, archive.find(branch)))
