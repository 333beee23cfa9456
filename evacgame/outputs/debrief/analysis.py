"""Analysing a replay in one pass, to collect everything that a debrief needs."""

import bisect
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from components.arrays import Floats
from components.people.person import Outcome
from components.resources.frame import Frame
from evacgame.common.jobs import Job
from evacgame.drills.goals import FRIGHTENED_FEAR
from evacgame.outputs.debrief.aset_rset import AsetRsetMap
from evacgame.outputs.debrief.casualties import Casualty, record_casualties
from evacgame.outputs.debrief.jams import Jam, find_jams, jammed
from evacgame.outputs.debrief.places import MapGrid
from evacgame.outputs.summary import build_summary
from evacgame.replay.reader import Replay

MIN_STRIDE = 5  # frames between samples: half a second, unless the run is long
MAX_SAMPLES = 1200
MAPPED_FIELDS = ("density", "load", "fear")
PEAK_WINDOW = 10.0  # s


@dataclass(frozen=True)
class ExitUse:
    """How one exit or window was used during a run."""

    id: str
    left: Floats  # s: when each person passed, in order
    known: int  # how many people knew of the exit at the start
    window: bool = False

    @property
    def flow(self) -> float | None:
        """The mean flow in persons/s, from the first person to the last."""
        spread = self.left[-1] - self.left[0] if len(self.left) > 2 else 0
        return float((len(self.left) - 1) / spread) if spread else None

    @property
    def peak_flow(self) -> float | None:
        """The flow in persons/s in the busiest ten seconds, or None if used for less time."""
        if not len(self.left) or self.left[-1] - self.left[0] < PEAK_WINDOW:
            return None
        ends = np.searchsorted(self.left, self.left + PEAK_WINDOW)
        return float((ends - np.arange(len(ends))).max(initial=0) / PEAK_WINDOW)


@dataclass(frozen=True)
class RunAnalysis:
    """The measurements of one run, from which the debrief and the exported tables are made."""

    replay: Replay
    summary: dict[str, Any]
    last: Frame
    exits: list[ExitUse]
    grid: MapGrid
    maps: dict[str, Floats]  # each cell's peak of each MAPPED_FIELDS, or -1; "jam" in seconds
    aset_rset: AsetRsetMap | None  # None unless there was fire or smoke
    jams: list[Jam]
    casualties: list[Casualty]
    times: Floats  # s, of the samples
    series: dict[str, Floats]  # by sample: people out, inside, frightened and jammed

    @property
    def left(self) -> Floats:
        """The times at which people got out, in order."""
        return np.sort(self.last.left[self.last.outcome == int(Outcome.ESCAPED)])


def summary_at(replay: Replay, index: int = -1) -> dict[str, Any]:
    """Return the run's summary at a frame of a replay, by default the last frame.

    Only the last frame's `state_hash` is sure to cover the whole state.
    """
    tick, head = replay.ticks[index], replay.head
    seconds, frame = tick / head.ticks_per_second, replay.frame(index)
    return build_summary(
        replay.level, frame, replay.crowds, seconds, head.seed, replay.hashes[tick]
    )


def measure_exit_use(replay: Replay) -> list[ExitUse]:
    first, last = replay.frame(0), replay.frame(-1)
    known = np.unpackbits(first.knows.astype(np.uint8), axis=1).sum(axis=0)
    out = last.outcome == int(Outcome.ESCAPED)
    return [
        ExitUse(
            name,
            np.sort(last.left[out & (last.exit == e)]),
            int(known[e]),
            name not in replay.level.site.ordinary_exit_ids,
        )
        for e, name in enumerate(replay.level.site.exit_ids)
    ]


def analyse_replay(replay: Replay) -> Job[RunAnalysis]:
    """Return a job (a generator of progress) that measures a run from its replay's frames."""
    frames, grid = len(replay.ticks), MapGrid(replay.level)
    stride = max(MIN_STRIDE, math.ceil(frames / MAX_SAMPLES))
    indices = [*range(0, frames - 1, stride), frames - 1]
    times = np.array([replay.ticks[index] for index in indices]) / replay.head.ticks_per_second
    maps = {name: np.full(grid.shape, -1.0) for name in MAPPED_FIELDS} | {
        "jam": np.zeros(grid.shape)
    }
    margins = None if replay.grid is None else AsetRsetMap.empty(grid)
    casualties: dict[int, Casualty] = {}
    before, marked, counts, samples = None, 0, [], []
    for n, index in enumerate(indices):
        frame = replay.frame(index)
        inside = frame.outcome == int(Outcome.INSIDE)
        cells, stuck = grid.cells_of(frame.floor, frame.position), inside & jammed(frame)
        for name in MAPPED_FIELDS:
            np.maximum.at(maps[name].reshape(-1), cells[inside], getattr(frame, name)[inside])
        maps["jam"].reshape(-1)[np.unique(cells[stuck])] += times[n] - times[max(n - 1, 0)]
        samples.append((cells[stuck], np.minimum(frame.load, frame.peak_load)[stuck]))
        if margins is not None and replay.grid is not None:
            margins.add_frame(
                grid, replay.grid, frame, float(times[n]), replay.level.table.model.tenability
            )
        afraid = inside & (frame.fear >= FRIGHTENED_FEAR)
        counts.append((replay.out[index], inside.sum(), afraid.sum(), stuck.sum()))
        reached = bisect.bisect_left(replay.marks, replay.ticks[index], key=lambda m: m.tick)
        record_casualties(casualties, before, frame, float(times[n]), replay.marks[marked:reached])
        before, marked = frame, reached
        yield n / len(indices)
    names = ("out", "inside", "frightened", "jammed")
    return RunAnalysis(
        replay=replay,
        summary=summary_at(replay),
        last=replay.frame(-1),
        exits=measure_exit_use(replay),
        grid=grid,
        maps=maps,
        aset_rset=margins,
        jams=find_jams(replay.level, grid, maps["jam"], times, samples),
        casualties=sorted(casualties.values(), key=lambda hurt: (hurt.time, hurt.row)),
        times=times,
        series=dict(zip(names, np.array(counts, float).T, strict=True)),
    )
