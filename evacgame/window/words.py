"""A person's mind, and the clock, in plain words."""

import numpy as np

from components.building import Barrier
from components.frame import Scene
from components.injury import Harm
from components.mind import Activity, Reason
from components.perception import Cue
from components.person import Outcome

CUES = {
    Cue.NOTHING: "Was alerted",
    Cue.ALARM: "Heard the alarm",
    Cue.SCREAM: "Heard a scream",
    Cue.BANG: "Heard a bang",
    Cue.OTHERS_FLEEING: "Noticed others leaving",
    Cue.ARRIVAL: "Is passing through",
}
REASONS = {
    Reason.NOTHING: "that is where they were going",
    Reason.NEAREST: "it is the nearest exit they know",
    Reason.TOLD: "they were told to use it",
    Reason.SAW_EXIT: "they saw it, and knew of none nearer",
    Reason.ASKED: "someone nearby showed them the way",
    Reason.GATE_SHUT: "they found {gate} {shut}",
    Reason.GATE_OPEN: "they saw that {gate} no longer blocks the way",
    Reason.EXIT_CLOSED: "they found the {exit} exit closed",
    Reason.TRYING_AGAIN: "the way there may have been opened by now",
    Reason.STEPS: "it has no steps",
}
HARMS = {Harm.WINDED: " Winded by the crush.", Harm.MINOR: " Injured, and slowed by it."}


def clock(seconds: float) -> str:
    whole = int(seconds + 1e-6)
    return f"{whole // 60}:{whole % 60:02}"


def ending(scene: Scene, duration: float, live: bool) -> tuple[str, bool]:
    """How a run has ended, and whether everyone is out."""
    inside, out, dead, _ = np.bincount(scene.frame.outcome, minlength=len(Outcome)).tolist()
    if not inside and not dead:
        return f"All {out:,} are out after {clock(scene.time)}", True
    what = "Time is up" if scene.time >= duration else "The run ends"
    what = what if live else "The recording ends"
    left = [
        f"{count:,} {how}" for count, how in ((inside, "still inside"), (dead, "dead")) if count
    ]
    return f"{what} at {clock(scene.time)} with {' and '.join(left)}", False


def mind_of(scene: Scene, row: int) -> tuple[str, str]:
    """What someone is doing, and why."""
    frame = scene.frame
    if frame.outcome[row] == Outcome.DUE:
        return "Yet to arrive", ""
    if frame.outcome[row] == Outcome.DEAD:
        return "Has died", "The load on their chest kept them from breathing."
    if frame.outcome[row] == Outcome.INSIDE and frame.harm[row] == Harm.SEVERE:
        return "Severely injured", "Cannot walk unaided."
    doing, why = _intent(scene, row)
    if frame.fallen[row]:
        doing, why = "Has fallen", "Will get up when there is room."
    return doing, why + HARMS.get(Harm(frame.harm[row]), "")


def _intent(scene: Scene, row: int) -> tuple[str, str]:
    frame = scene.frame
    goal = scene.exits[frame.exit[row]].id if frame.exit[row] >= 0 else ""
    if frame.outcome[row] == Outcome.ESCAPED:
        return "Safe", f"Left by the {goal} exit."
    activity, cue = Activity(frame.activity[row]), CUES[Cue(frame.cue[row])]
    if activity == Activity.UNAWARE:
        return "Staying put", "Has noticed nothing wrong."
    if activity == Activity.PREPARING:
        return "Getting ready to leave", f"{cue}, and has not yet set off."
    reason, why = Reason(frame.reason[row]), _why(scene, row)
    found = (
        f" {why[0].upper()}{why[1:]}." if reason in (Reason.GATE_SHUT, Reason.EXIT_CLOSED) else ""
    )
    if activity == Activity.SEARCHING:
        return "Searching for a way out", f"{cue}.{found} They know of no open exit."
    if activity == Activity.TRAPPED and reason == Reason.STEPS:
        return "Waiting for help", f"{cue}. Every way out has steps, or is too narrow."
    if activity == Activity.TRAPPED:
        return "Cut off", f"{cue}.{found} Every way they know is blocked."
    return f"Making for the {goal} exit", f"{cue}. Going this way because {why}."


def _why(scene: Scene, row: int) -> str:
    about = int(scene.frame.about[row])
    gate = scene.gates[about] if 0 <= about < len(scene.gates) else None
    door = gate is not None and not isinstance(gate, Barrier)
    return REASONS[Reason(scene.frame.reason[row])].format(
        gate=f"the {gate.id}" if gate and door else "a barrier",
        shut="shut" if door else "in the way",
        exit=scene.exits[about].id if 0 <= about < len(scene.exits) else "chosen",
    )
