"""The class in the crowd: each trainee is one person, whom their phone steers."""

import math
import random
import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from components.arrays import Point
from components.building.exits import Entrance, Exit, window_exits
from components.clock import DT
from components.people.behaviour import Duty
from components.people.injury import Harm
from components.people.person import Outcome
from components.people.tasks import ACTIONS, AFTER_LEAVING, Action
from components.resources.frame import sheltered, tasks_ended
from components.resources.layout import RoutePlan
from components.resources.scene import Scene
from evacgame.classroom import limits
from evacgame.classroom.records import ResultEntry
from evacgame.classroom.roster import STANDING, Role, Trainee
from evacgame.classroom.run_state import RunState
from evacgame.classroom.tasks import Task, describe_work, offered_tasks
from evacgame.classroom.views import ViewMaker
from evacgame.common.task_words import describe_record
from evacgame.common.wording import exit_phrase
from evacgame.drills.goals import describe_goal
from systems.spatial.routing.distance_fields import drop_fields, route_from, route_lengths

VIEW_TICKS = 2  # between two views, unless the trainee has just steered
BYTES_IN_HAND, BYTES_FOR_STEERING = 8000, 3000  # of a phone's allowance, and kept for quick replies
TASK_REFRESH_TICKS, REFRESHES_PER_TICK = 6, 3
REPORTING_TIME = 0.3  # s after getting out, in which a report still counts towards a result
DUTIES = {Role.WARDEN: Duty.SWEEP, Role.CARER: Duty.ASSIST, Role.STEWARD: Duty.DIRECT}


@dataclass
class Walker:
    """A trainee's person in one run."""

    trainee: Trainee
    row: int
    role: Role
    origin: Point  # where they began
    way_in: int | None  # the exit that they came in by
    memory: list[tuple[int, int, int]]  # that way, as layers and cm from the origin
    exit: str | None = None  # that they send people to
    reminder: str = ""  # of a task that they will do once they are outside
    sent: object = ()  # the keys of the last command that steered them, or None if let go
    changed_at: int = -1  # the tick after which that command shows
    viewed_at: int = -VIEW_TICKS
    allowance: float = BYTES_IN_HAND
    tasks: dict[str, Task] = field(default_factory=dict)
    tasks_at: int = -TASK_REFRESH_TICKS
    away: float = 0.0  # s for which they have decided for themselves
    is_done: bool = False  # whether this attempt's result has been recorded
    result: ResultEntry | None = None


class Walk:
    """Gives trainees their people, turns their touches into commands, and notes how they fare."""

    def __init__(
        self, run: RunState, keep_result: Callable[[Walker, RunState], ResultEntry]
    ) -> None:
        self.walkers: dict[Trainee, Walker] = {}
        self.is_active = True  # Afterwards it still says who was who.
        self.run, self._keep_result = run, keep_result
        self._views, self._viewed_at = ViewMaker(run.scene), time.monotonic()
        self._dealt_at, self._tick = -math.inf, run.tick
        self._name = secrets.token_hex(4)  # by which a phone knows that its map is out of date

    @property
    def is_over(self) -> bool:
        """Whether every trainee has got out, or can do no more."""
        return bool(self.walkers) and all(walker.is_done for walker in self.walkers.values())

    def update(self, run: RunState, trainees: list[Trainee]) -> None:
        if run.branch is not self.run.branch:
            self._change_branch(run)
        self.run = run
        if not self.is_active:
            return
        if time.monotonic() > self._dealt_at + 0.5 and not run.has_ended:
            self._dealt_at = time.monotonic()
            self._deal_people([t for t in trainees if t not in self.walkers and t.phone])
        walkers, frame = [w for w in self.walkers.values() if not w.is_done], run.scene.frame
        for walker in walkers:
            has_left = frame.outcome[walker.row] != Outcome.INSIDE
            is_reporting = 0 <= run.scene.time - frame.left[walker.row] < REPORTING_TIME
            if run.has_ended or (has_left and not is_reporting):
                self._finish(walker)
            elif not has_left:
                self._steer(walker)
        walkers = [walker for walker in walkers if not walker.is_done]
        if run.tick != self._tick or any(walker.viewed_at < 0 for walker in walkers):
            for walker in walkers:
                walker.away += max(run.tick - self._tick, 0) * DT * (walker.trainee.phone is None)
            self._tick = run.tick
            self._send_views([walker for walker in walkers if walker.trainee.phone is not None])

    def stop(self) -> None:
        """Record how everyone stands, and let their people decide for themselves."""
        for walker in self.walkers.values():
            self._finish(walker)
        self.is_active = False

    def drop(self, trainee: Trainee) -> None:
        """Let go of the person of a trainee who has left the class, or has a new role."""
        if (walker := self.walkers.pop(trainee, None)) is not None:
            self._let_go(walker)

    def act(self, walker: Walker, label: str) -> bool:
        """Do a task if it can still be done from where they stand, and return whether it was."""
        task = offered_tasks(self.run, walker.row, walker.role).get(label)
        if task is None or walker.is_done or not self.run.is_running:
            return False
        if task.do == "steer":
            walker.exit = task.keys["exit"]
        else:
            walker.trainee.steering = STANDING
            self._steer(walker, at_once=True)  # Walking on would give the task up.
            self.run.post(task.do, **task.keys)
            if ACTIONS.get(task.keys.get("task", "")) in AFTER_LEAVING:
                walker.reminder = "Now walk out of the building. You will do that outside."
        return True

    def for_phone(self, walker: Walker) -> dict[str, Any]:
        """Return what a phone shows beside its view."""
        exits, drill = self.run.scene.exits, self.run.level.table.drill
        is_staff = walker.role is not Role.OCCUPANT
        came = (
            ""
            if walker.way_in is None
            else f"You came in by {exit_phrase(exits[walker.way_in].id)}, along the dotted line."
        )
        return {
            "person": [self._name, walker.row],
            "paused": not self.run.is_running,
            "came": came,
            "goals": [describe_goal(goal) for goal in drill.goals] if drill and is_staff else [],
            "memory": walker.memory,
            "work": describe_work(self.run, walker.row)
            or walker.reminder
            or (f"You send people to {exit_phrase(walker.exit)}." if walker.exit else ""),
            "tasks": [[label, task.is_at_hand] for label, task in walker.tasks.items()],
        }

    def _change_branch(self, run: RunState) -> None:
        """Close the attempt that was abandoned, and begin another for those who are inside."""
        for walker in self.walkers.values():
            self._finish(walker, lets_go=False)
        self.run, self._tick, self._views = run, run.tick, ViewMaker(run.scene)
        outcome = run.scene.frame.outcome
        for walker in [*self.walkers.values()]:
            if walker.row >= len(outcome) or outcome[walker.row] == Outcome.DUE:
                del self.walkers[walker.trainee]
            elif outcome[walker.row] == Outcome.INSIDE:
                walker.sent, walker.changed_at, walker.viewed_at, walker.tasks_at = (
                    (),
                    -1,
                    -VIEW_TICKS,
                    -TASK_REFRESH_TICKS,
                )
                walker.is_done, walker.away, walker.reminder = not self.is_active, 0.0, ""
                self._appoint(walker) if self.is_active else self._let_go(walker)

    def _deal_people(self, trainees: list[Trainee]) -> None:
        """Give each trainee someone who suits their role, as long as there is anyone."""
        scene, frame = self.run.scene, self.run.scene.frame
        for trainee in sorted(trainees, key=lambda trainee: trainee.role is Role.OCCUPANT):
            is_able = (frame.outcome == int(Outcome.INSIDE)) & (frame.harm < int(Harm.SEVERE))
            is_able &= ~(frame.asleep | frame.child | frame.wheelchair) & (frame.need == 0)
            is_able[[walker.row for walker in self.walkers.values()]] = False
            is_staff, has_role = frame.duty > 0, trainee.role is not Role.OCCUPANT
            # A stranger who is on their own shows best what people do. Staff keep their posts.
            known = np.unpackbits(frame.knows.astype(np.uint8), axis=1).sum(axis=1)
            cost = 4 * frame.deaf + 2 * (frame.group >= 0) + (known != 1)
            if has_role:
                cost = (
                    4 * ~is_staff
                    + 2 * (frame.duty != int(DUTIES[trainee.role]))
                    + (frame.group >= 0)
                )
            if len(rows := np.flatnonzero(is_able & (has_role | ~is_staff))):
                row = random.Random(trainee.id).choice(
                    rows[cost[rows] == cost[rows].min()].tolist()
                )
                (x, y), (way_in, memory) = frame.position[row].tolist(), _recall_way_in(scene, row)
                self.walkers[trainee] = Walker(trainee, row, trainee.role, (x, y), way_in, memory)
                self._appoint(self.walkers[trainee])
        self._views.listeners.rows = [walker.row for walker in self.walkers.values()]

    def _appoint(self, walker: Walker) -> None:
        if walker.role in DUTIES and not self.run.scene.frame.duty[walker.row]:
            self.run.post("appoint", person=walker.row + 1, duty=DUTIES[walker.role].name.lower())

    def _steer(self, walker: Walker, at_once: bool = False) -> None:
        """Send a command if what a trainee asks for has changed, but only one for each tick."""
        if walker.trainee.phone is None:
            self._let_go(walker)
            return
        given = walker.trainee.steering.model_dump(exclude={"type"}) | {"exit": walker.exit}
        keys = {
            key: round(v) if isinstance(v, float) else v
            for key, v in given.items()
            if v is not None
        }
        if keys != walker.sent and (at_once or walker.changed_at != self.run.tick):
            walker.sent, walker.changed_at = keys, self.run.tick
            self.run.post("steer", person=walker.row + 1, **keys)

    def _let_go(self, walker: Walker) -> None:
        is_inside = self.run.scene.frame.outcome[walker.row] == Outcome.INSIDE
        if (
            walker.sent is not None
            and (is_inside or self.run.scene.frame.assembled[walker.row])
            and not self.run.has_ended
        ):
            self.run.post("release", person=walker.row + 1)
        walker.sent, walker.viewed_at = None, -VIEW_TICKS

    def _finish(self, walker: Walker, lets_go: bool = True) -> None:
        if not walker.is_done:
            walker.is_done, walker.result = True, self._keep_result(walker, self.run)
            if lets_go:
                self._let_go(walker)

    def _send_views(self, walkers: list[Walker]) -> None:
        now, tick, is_ready = time.monotonic(), self.run.tick, False
        earned, self._viewed_at = (now - self._viewed_at) * limits.VIEW_BYTES_RATE, now
        for walker in walkers:
            walker.allowance = min(walker.allowance + earned, BYTES_IN_HAND)
            has_steered = walker.viewed_at <= walker.changed_at < tick
            is_due = tick - walker.viewed_at >= VIEW_TICKS and walker.allowance > BYTES_FOR_STEERING
            if (
                is_due or walker.viewed_at < 0 or (has_steered and walker.allowance > 0)
            ) and walker.trainee.phone:
                if not is_ready:
                    self._views.look_at(self.run.scene)
                view, is_ready = self._views.view_of(walker.row, walker.origin), True
                walker.trainee.phone.send_view(view)
                walker.viewed_at, walker.allowance = tick, walker.allowance - len(view)
        for walker in sorted(walkers, key=lambda walker: walker.tasks_at)[:REFRESHES_PER_TICK]:
            if tick - walker.tasks_at >= TASK_REFRESH_TICKS:
                walker.tasks, walker.tasks_at = (
                    offered_tasks(self.run, walker.row, walker.role),
                    tick,
                )


def _recall_way_in(scene: Scene, row: int) -> tuple[int | None, list[tuple[int, int, int]]]:
    """Return the exit that someone came in by, and their way from it to where they are.

    It is the nearest entrance that they know or, if they know none, the nearest exit that they do.
    """
    frame, layout = scene.frame, scene.layout
    knows = np.unpackbits(frame.knows[row].astype(np.uint8))[: len(scene.exits)].astype(bool)
    knows &= ~window_exits(scene.entities)
    entrances = knows & scene.entities.flags(Exit, Entrance)
    if not (exits := np.flatnonzero(entrances if entrances.any() else knows).tolist()):
        return None, []
    own = drop_fields(replace(layout, plans=[RoutePlan(e, ()) for e in exits]))
    rows, (x, y) = np.full(len(exits), row), frame.position[row].tolist()
    lengths = route_lengths(own, [*range(len(exits))], frame.layer[rows], frame.position[rows])
    if not np.isfinite(lengths.min()):
        return None, []
    route = route_from(own, int(lengths.argmin()), int(frame.layer[row]), (x, y))
    return exits[lengths.argmin()], [
        (layer, round(100 * (a - x)), round(100 * (b - y))) for layer, (a, b) in route
    ]


def result_of(walker: Walker, run: RunState) -> dict[str, Any]:
    """Return the fields of a `ResultEntry` that say how a trainee's person has fared."""
    scene, frame, row = run.scene, run.scene.frame, walker.row
    is_out, is_safe = frame.outcome[row] == Outcome.ESCAPED, sheltered(frame)[row]
    outcome = (
        "out"
        if is_out
        else "died"
        if frame.outcome[row] == Outcome.DEAD
        else "sheltered"
        if is_safe
        else "still inside"
    )
    return {
        "trainee": walker.trainee.id,
        "level": run.level.name,
        "role": walker.role.value,
        "outcome": outcome,
        "time": round(
            float(
                frame.left[row] if is_out else frame.sheltered_at[row] if is_safe else scene.time
            ),
            1,
        ),
        "set_off": round(float(frame.started[row]), 1) if frame.started[row] >= 0 else None,
        "exit": scene.exits[frame.exit[row]].id if is_out else None,
        "by_way_in": bool(frame.exit[row] == walker.way_in)
        if is_out and walker.way_in is not None
        else None,
        "injured": bool(frame.harm[row] >= Harm.MINOR),
        "away": round(walker.away, 1),
        "tasks": [
            describe_record(scene.entities, task)
            for task in tasks_ended(frame)
            if task.row == row and task.action < Action.VISIT
        ][:40],
        "replay": run.replay.name if run.replay else "",
        "person": row + 1,
    }
