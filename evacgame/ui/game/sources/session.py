"""The run that is open in the window: its live simulation, its recording and its branches."""

import gc
import itertools
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from components.clock import DT
from components.people.rare_states import Controlled
from evacgame.api import Simulation
from evacgame.common.folders import unused_path
from evacgame.common.jobs import Job, run_job_on_thread
from evacgame.common.wording import format_clock
from evacgame.compiling import COMPILATION
from evacgame.compiling.parts import parts_to_run
from evacgame.replay.archive import Archive
from evacgame.replay.reader import Replay
from evacgame.replay.rewind import (
    open_for_appending,
    recorded_behaviours,
    rerun_to,
    rewind_to,
    start_branch,
    unused_branch_name,
)
from evacgame.ui.game.sources.live_run import LARGE_CROWD, LiveRun
from evacgame.ui.game.sources.playback_source import PlaybackSource
from evacgame.ui.game.sources.replay_playback import ReplayPlayback
from levels.errors import InputError

# Only a full garbage collection frees pymunk's shapes. It stalls the window, so it is done rarely.
RUNS_PER_FULL_COLLECTION = 4
_RUNS_BUILT = itertools.count(1)
READ_INTERVAL = 0.25  # s of the run between reads of a growing recording, which is about one record


class Session:
    """Switches between a live run and its recording, as the player rewinds and resumes play."""

    def __init__(self, playback: LiveRun | ReplayPlayback) -> None:
        self.playback: PlaybackSource = playback
        self.level, self.seed, self.notices = playback.level, playback.seed, playback.notices
        self.live = playback if isinstance(playback, LiveRun) else None
        self._recording = playback if isinstance(playback, ReplayPlayback) else None
        self._owns_file = self.live is not None  # If so, no other program is writing the file.
        self._next_read_at = READ_INTERVAL
        self._archive: Archive | None = None  # the recording's file, while it is half opened
        self.pauses_at_present = False  # whether playback stops when it next reaches the live run

    @property
    def path(self) -> Path | None:
        """The replay's file, or None if the run is not being recorded."""
        if self._recording is not None:
            return self._recording.replay.path
        return None if self.live is None else self.live.replay

    @property
    def time(self) -> float:
        return self.playback.time

    @property
    def branch(self) -> int:
        """The index of the branch on screen."""
        return self._recording.replay.branch if self._recording else 0

    @property
    def branch_name(self) -> str:
        """The name of the branch (attempt at this run) on screen, or "" while there is only one."""
        replay = self._recording and self._recording.replay
        return replay.name if replay and len(replay.archive.branches) > 1 else ""

    @property
    def bookmarks(self) -> dict[float, str]:
        """The names of the bookmarks, by their time in seconds."""
        marked = self._recording.replay.bookmarks() if self._recording else {}
        return {tick * DT: name for tick, name in marked.items()}

    @property
    def branch_start(self) -> float:
        """The time in seconds at which this attempt branched off from the run that was rewound."""
        replay = self._recording and self._recording.replay
        return replay.archive.branches[replay.branch].start * DT if replay else 0.0

    def recording(self) -> ReplayPlayback:
        """Return the recording of the attempt (branch) that is on screen, brought up to date."""
        if self.live is not None:
            self.live.flush()
        if self._recording is None:
            if self.live is None or self.live.replay is None:
                raise InputError(
                    "This run is not being recorded, so there is no going back over it."
                )
            self._recording = ReplayPlayback(
                Replay(Archive(self.live.replay, self.level)), self.live
            )
        self._recording.catch_up()
        return self._recording

    def advance(self, elapsed: float) -> None:
        """Move on by a frame. Playback that reaches the live run's time rejoins the live run."""
        self.playback.advance(elapsed)
        if (
            self.live is not None
            and self.live.people >= LARGE_CROWD
            and self.live.time > self._next_read_at
        ):
            self._next_read_at = self.live.time + READ_INTERVAL
            self._read_ahead(self.live)
        if (
            self.live is not None
            and self.playback is not self.live
            and self.playback.ended
            and self.recording().ended
        ):
            self._switch_playback(self.live)
            self.live.paused, self.pauses_at_present = self.pauses_at_present, False

    def _read_ahead(self, live: LiveRun) -> None:
        """Read a large run's recording as it grows, so that the first seek does not stall."""
        opened, self._archive = self._archive, None
        with suppress(InputError):  # The next seek will report the error.
            if self._recording is not None:
                self._recording.catch_up()
            elif opened is not None and opened.path == live.replay:
                self._recording = ReplayPlayback(Replay(opened), live)
            elif live.replay is not None:  # Opening takes too long for one frame, so it takes two.
                self._archive = Archive(live.replay, self.level)

    def seek(self, seconds: float) -> None:
        """Show the recording at a time, or the live run if it has not passed that time."""
        if self.live is not None and seconds >= self.live.time:
            self._switch_playback(self.live)
            return
        past, live = self._recording, self.live
        # What has been read already is shown without waiting for a large run's tick.
        ready = past is not None and (past is self.playback or live is None or live.busy)
        if past is None or not ready or (live is not None and seconds > past.times[-1]):
            past = self.recording()
        if past is not self.playback:
            if live is not None:
                live.stop_stepping()
            self._switch_playback(past)
            past.paused = True
        past.seek(seconds)

    def switch_branch(self, branch: int) -> None:
        """Show another branch (attempt at this run), at the same time if it lasts so long."""
        replay, seconds = self.recording().replay, self.time
        if branch != replay.branch:
            self._close_live_run()
            self._recording = ReplayPlayback(Replay(replay.archive, branch))
            self._recording.catch_up()
            self._recording.seek(seconds)
            self._switch_playback(self._recording)
            self.playback.paused = True

    def take_over(self) -> Job[None]:
        """Resume simulating from the moment on screen. Raise `InexactError` if that fails."""
        replay = self.recording().replay
        tick = replay.ticks[replay.index_at(self.time)]
        at_end = self.live is None and tick == replay.ticks[-1]
        new_run = partial(Simulation, behaviours=recorded_behaviours(replay))
        simulation = yield from _build_without_stalling(
            rewind_to(replay, tick, new_run, keep=at_end), replay
        )
        self._close_live_run()
        live = LiveRun(simulation, None, replay)
        try:
            name = None if at_end else unused_branch_name(replay.archive)
            before, recorder = replay.path, start_branch(simulation, replay, name, self._owns_file)
        except (InputError, OSError) as error:
            self._recording = None
            self.notices.append(f"This branch is not being recorded: {error}")
        else:
            simulation.recorder, live.replay, self._owns_file = recorder, replay.path, True
            self._recording = ReplayPlayback(Replay(replay.archive, recorder.branch), live)
            words = f"“{name}” begins at {format_clock(live.time)}" if name else "The run goes on"
            copied = " It is kept in a copy, among your replays." * (replay.path != before)
            self.notices.append(f"{words}.{copied}")
        self.live = live
        _release_steered_people(live)
        self._switch_playback(live)

    def rerun(self) -> Job[None]:
        """Start a fresh run, resend the commands up to the moment on screen, and play on."""
        replay = self.recording().replay
        path = unused_path("replays", self.level.name, ".evac")
        tick = replay.ticks[replay.index_at(self.time)]

        def fresh_run() -> Job[Simulation]:
            simulation = Simulation(replay.level, replay.head.seed)
            simulation.record(path)
            return (yield from rerun_to(replay, tick, simulation))

        simulation = yield from _build_without_stalling(fresh_run(), replay)
        self._close_live_run()
        assert simulation.recorder is not None
        simulation.recorder.flush(simulation)
        self.live = LiveRun(simulation, None, Replay(path))
        self._recording = None
        self._owns_file = True
        self.live.replay = path
        _release_steered_people(self.live)
        self._switch_playback(self.live)
        self.notices.append("This is a fresh run with the same commands.")

    def save_name(self, name: str, branch: int | None = None, at: float | None = None) -> None:
        """Rename a branch (attempt at this run) or, given a time, set a bookmark.

        An empty name removes the bookmark.
        """
        replay = self.recording().replay
        tick = None if at is None else round(at / DT)
        branch = replay.branch if branch is None else branch
        while (
            tick is not None
            and (fork := replay.archive.branches[branch].fork)
            and tick <= fork.tick
        ):
            branch = fork.parent  # The parent branch shares that moment.
        self.save_record("NOTE", {"branch": branch, "name": name, "tick": tick})

    def save_record(self, kind: str, notes: dict[str, Any]) -> None:
        """Add a record that changes nothing in the run, such as a bookmark, to its replay."""
        replay = self.recording().replay
        if recorder := self.live and self.live.simulation.recorder:
            recorder.writer.add(kind, notes)
        else:
            writer, self._owns_file = open_for_appending(replay.archive, self._owns_file), True
            try:
                writer.add(kind, notes)
            finally:
                writer.close()
        replay.archive.catch_up()

    def close(self) -> None:
        self._close_live_run()

    def _close_live_run(self) -> None:
        if self.live is not None:
            self.live.close()
            self.live = None
            if self._recording is not None:
                with suppress(InputError):
                    self._recording.catch_up()

    def _switch_playback(self, playback: PlaybackSource) -> None:
        """Switch to another live run or replay, keeping the speed and whether play is paused."""
        playback.paused = self.playback.paused
        playback.speed = self.playback.speed
        playback.pace = self.playback.pace
        self.playback, playback.notices = playback, self.notices


def _release_steered_people(live: LiveRun) -> None:
    """Hand back everyone whom a player was steering at the moment from which a run goes on.

    That player has gone, so the person would otherwise obey their last command for ever.
    """
    simulation = live.simulation
    sent = [command.keys for command in simulation.commands.sent]
    steered = {keys["person"] for keys in sent if keys["do"] == "steer"}
    for row in simulation.world.people_with(Controlled):
        if row + 1 in steered:  # A level's own script may steer someone too.
            live.post("release", person=row + 1)


def _build_without_stalling(job: Job[Simulation], replay: Replay) -> Job[Simulation]:
    """Build a run without freezing the window, even if it is large or the engine is not ready.

    A large crowd takes seconds to build, and the garbage collector would keep stopping to scan it.
    """
    COMPILATION.ask_for(needs := parts_to_run(replay.level))
    while not COMPILATION.is_ready(needs):
        COMPILATION.wait(0.02)
        yield COMPILATION.share_done(needs) or 0.0
    if replay.people < LARGE_CROWD and not COMPILATION.may_stall:
        return (yield from job)
    if next(_RUNS_BUILT) % RUNS_PER_FULL_COLLECTION == 0:
        gc.unfreeze()
        gc.collect()
    gc.disable()
    try:
        return (yield from run_job_on_thread(job))
    finally:
        gc.freeze()
        gc.enable()
