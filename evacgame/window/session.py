"""One recording in the window: its live edge, if it has one, its past, and its branches."""

import gc
import itertools
from contextlib import suppress
from pathlib import Path

from components.clock import DT
from evacgame.folders import unused_path
from evacgame.jobs import Job, on_a_thread
from evacgame.replay.archive import Archive
from evacgame.replay.reader import Replay
from evacgame.replay.rewind import branch_off, open_tape, rerunning, rewinding, spare_name
from evacgame.simulation import Simulation
from evacgame.window.live import LARGE, LiveShow
from evacgame.window.playback import ReplayShow
from evacgame.window.shows import Show
from evacgame.wording import clock
from levels.errors import InputError

# pymunk's shapes are freed only by a full collection, which is a stall. So a few runs' may gather.
FREED_EVERY, _MADE = 4, itertools.count(1)
READING = 0.25  # s of the run: a record at a time


class Session:
    def __init__(self, show: LiveShow | ReplayShow) -> None:
        self.show: Show = show
        self.level, self.seed, self.notices = show.level, show.seed, show.notices
        self.live = show if isinstance(show, LiveShow) else None
        self._past = show if isinstance(show, ReplayShow) else None
        self._ours = self.live is not None  # nobody else can be writing the file
        self._read_at = READING

    @property
    def path(self) -> Path | None:
        if self._past is not None:
            return self._past.replay.path
        return None if self.live is None else self.live.replay

    @property
    def time(self) -> float:
        return self.show.time

    @property
    def title(self) -> str:
        """Which branch this is, once there is more than one."""
        replay = self._past and self._past.replay
        return replay.name if replay and len(replay.archive.branches) > 1 else ""

    @property
    def bookmarks(self) -> dict[float, str]:
        """By the second."""
        marked = self._past.replay.bookmarks() if self._past else {}
        return {tick * DT: name for tick, name in marked.items()}

    @property
    def fork(self) -> float:
        """When this branch began."""
        replay = self._past and self._past.replay
        return replay.archive.branches[replay.branch].start * DT if replay else 0.0

    def past(self) -> ReplayShow:
        """The recording of the present branch, brought up to date."""
        if self.live is not None:
            self.live.flush()
        if self._past is None:
            if self.live is None or self.live.replay is None:
                raise InputError(
                    "This run is not being recorded, so there is no going back over it."
                )
            self._past = ReplayShow(Replay(Archive(self.live.replay, self.level)), self.live)
        self._past.catch_up()
        return self._past

    def advance(self, elapsed: float) -> None:
        self.show.advance(elapsed)
        if self.live is not None and self.live.people >= LARGE and self.live.time > self._read_at:
            self._read_at = self.live.time + READING
            self._keep_up(self.live)
        if (
            self.live is not None
            and self.show is not self.live
            and self.show.ended
            and self.past().ended
        ):
            self._turn_to(self.live)

    def _keep_up(self, live: LiveShow) -> None:
        """A large run's recording is read as it grows, or the first seek would stall on it."""
        with suppress(InputError):  # which a seek will report
            if self._past is not None:
                self._past.catch_up()
            elif live.replay is not None:
                self._past = ReplayShow(Replay(Archive(live.replay, self.level)), live)

    def seek(self, seconds: float) -> None:
        if self.live is not None and seconds >= self.live.time:
            self._turn_to(self.live)
            return
        past, live = self._past, self.live
        # What has been read already is shown without waiting for a large run's tick.
        ready = past is not None and (past is self.show or live is None or live.busy)
        if past is None or not ready or (live is not None and seconds > past.times[-1]):
            past = self.past()
        if past is not self.show:
            if live is not None:
                live.rest()
            self._turn_to(past)
            past.paused = True
        past.seek(seconds)

    def switch(self, branch: int) -> None:
        """Look at another branch, at the same moment if it lasts that long."""
        replay, seconds = self.past().replay, self.time
        if branch != replay.branch:
            self._stop()
            self._past = ReplayShow(Replay(replay.archive, branch))
            self._past.catch_up()
            self._past.seek(seconds)
            self._turn_to(self._past)
            self.show.paused = True

    def taking_over(self) -> Job[None]:
        """Go live at the moment on show. Raises `InexactError` if that cannot be done."""
        replay = self.past().replay
        tick = replay.ticks[replay.index_at(self.time)]
        at_end = self.live is None and tick == replay.ticks[-1]
        simulation = yield from _smoothly(rewinding(replay, tick, keep=at_end), replay)
        self._stop()
        live = LiveShow(simulation, None, replay)
        try:
            name = None if at_end else spare_name(replay.archive)
            before, branch = replay.path, branch_off(simulation, replay, name, self._ours)
        except (InputError, OSError) as error:
            self._past = None
            self.notices.append(f"This branch is not being recorded: {error}")
        else:
            live.replay, self._ours = replay.path, True
            self._past = ReplayShow(Replay(replay.archive, branch), live)
            words = f"“{name}” begins at {clock(live.time)}" if name else "The run goes on"
            copied = " It is kept in a copy, among your replays." * (replay.path != before)
            self.notices.append(f"{words}.{copied}")
        self.live = live
        self._turn_to(live)

    def rerunning(self) -> Job[None]:
        """Go live in a fresh run, with the same commands up to the moment on show."""
        replay = self.past().replay
        path = unused_path("replays", self.level.name, ".evac")
        tick = replay.ticks[replay.index_at(self.time)]
        simulation = yield from _smoothly(rerunning(replay, tick, path), replay)
        self._stop()
        assert simulation.recorder is not None
        simulation.recorder.flush(simulation.world)
        self.live, self._past, self._ours = LiveShow(simulation, None, Replay(path)), None, True
        self.live.replay = path
        self._turn_to(self.live)
        self.notices.append("This is a fresh run with the same commands.")

    def note(self, name: str, branch: int | None = None, at: float | None = None) -> None:
        """Rename a branch or, with a time, set a bookmark. An empty name takes that away."""
        replay = self.past().replay
        tick = None if at is None else round(at / DT)
        branch = replay.branch if branch is None else branch
        while (
            tick is not None
            and (fork := replay.archive.branches[branch].fork)
            and tick <= fork.tick
        ):
            branch = fork.parent  # that moment is theirs too
        notes = {"branch": branch, "name": name, "tick": tick}
        if recorder := self.live and self.live.simulation.recorder:
            recorder.tape.add("NOTE", notes)
        else:
            tape, self._ours = open_tape(replay.archive, self._ours), True
            try:
                tape.add("NOTE", notes)
            finally:
                tape.close()
        replay.archive.catch_up()

    def close(self) -> None:
        self._stop()

    def _stop(self) -> None:
        if self.live is not None:
            self.live.close()
            self.live = None
            if self._past is not None:
                with suppress(InputError):
                    self._past.catch_up()

    def _turn_to(self, show: Show) -> None:
        show.paused, show.speed, show.pace = self.show.paused, self.show.speed, self.show.pace
        self.show, show.notices = show, self.notices


def _smoothly(job: Job[Simulation], replay: Replay) -> Job[Simulation]:
    """A large crowd takes seconds to make, and the collector would keep stopping to go over it."""
    if replay.people < LARGE:
        return (yield from job)
    if next(_MADE) % FREED_EVERY == 0:
        gc.unfreeze()
        gc.collect()
    gc.disable()
    try:
        return (yield from on_a_thread(job))
    finally:
        gc.freeze()
        gc.enable()
