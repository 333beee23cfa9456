"""A person's mind in plain words: what they do and why, what they know, and whom they are with."""

import numpy as np

from components.behaviour import Behaviour, Choice, Duty
from components.building import Barrier
from components.clock import TICKS_PER_SECOND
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
    Cue.STAFF: "Was alerted by staff",
    Cue.COMPANION: "Was alerted by a companion",
}
NEWS = {
    Reason.SAW_EXIT: "saw it, and knows of none nearer",
    Reason.ASKED: "was told of it by someone nearby",
    Reason.GATE_SHUT: "found {gate} {shut}",
    Reason.GATE_OPEN: "saw that {gate} no longer blocks the way",
    Reason.EXIT_CLOSED: "found the {about} exit closed",
    Reason.TRYING_AGAIN: "hopes that the way has been opened by now",
    Reason.WARNED_OF_GATE: "was warned that {gate} is {shut}",
    Reason.WARNED_OF_EXIT: "was warned that the {about} exit is closed",
}
SETBACKS = (Reason.GATE_SHUT, Reason.EXIT_CLOSED, Reason.WARNED_OF_GATE, Reason.WARNED_OF_EXIT)
PHRASES = {
    Behaviour.NOTHING: ("Staying put", "knows no way out"),
    Behaviour.WAIT: ("Cut off", "every way they know is blocked"),
    Behaviour.DO_DUTY: ("On duty", "sends people to the {exit} exit"),
    Behaviour.GO_TO_GOAL: ("Making for the {exit} exit", "was told to use it"),
    Behaviour.FAMILIAR_EXIT: ("Making for the {exit} exit", "it is the nearest exit they know"),
    Behaviour.VISIBLE_EXIT: ("Making for the {exit} exit", "has learned of it, and of none nearer"),
    Behaviour.FOLLOW_SIGN: ("Following a sign", "knows no way out, and has read one"),
    Behaviour.EXPLORE: ("Exploring", "knows no open exit, so tries what they have not seen"),
    Behaviour.LEAVE_JAM: (
        "Trying the {exit} exit",
        "faced {number} s more in the queue for the {theirs} exit",
    ),
    Behaviour.FOLLOW_CROWD: (
        "Following the crowd",
        "{lost}sees {people} heading for the {theirs} exit",
    ),
    Behaviour.FOLLOW_PERSON: (
        "Following {person}",
        "is unsure, and they are the most alike in sight",
    ),
    Behaviour.FOLLOW_LEADER: ("Following {person}", "was lost, and they know the {exit} exit"),
    Behaviour.FOLLOW_STAFF: ("Making for the {exit} exit", "was sent there by a member of staff"),
    Behaviour.KEEP_TOGETHER: ("Keeping with their group", "{person} leads it{to}"),
    Behaviour.SEEK_MISSING: ("Going back for {person}", "will not leave without a companion"),
}
MANNERS = {
    Behaviour.QUEUE: " Queuing.",
    Behaviour.COMPETE: " Pushing to get ahead.",
    Behaviour.GIVE_WAY: " Giving way.",
}
DUTIES = {Duty.DIRECT: "Directing people", Duty.SWEEP: "Checking every room"}
HARMS = {Harm.WINDED: " Winded by the crush.", Harm.MINOR: " Injured, and slowed by it."}


def mind_of(scene: Scene, row: int) -> tuple[str, str]:
    """What someone is doing, and why."""
    frame = scene.frame
    if frame.outcome[row] == Outcome.DUE:
        return "Yet to arrive", ""
    if frame.outcome[row] == Outcome.DEAD:
        return "Has died", "The load on their chest kept them from breathing."
    if frame.outcome[row] == Outcome.ESCAPED:
        return "Safe", f"Left by the {_exit(scene, frame.exit[row])} exit."
    if frame.harm[row] == Harm.SEVERE:
        return "Severely injured", "Cannot walk unaided."
    choices, cue = choices_of(scene, row), CUES[Cue(frame.cue[row])]
    if frame.fallen[row]:
        doing, why = "Has fallen", "Will get up when there is room."
    elif frame.activity[row] == Activity.UNAWARE:
        doing, why = "Staying put", "Has noticed nothing wrong."
    elif frame.activity[row] == Activity.PREPARING or not choices:
        doing, why = "Getting ready to leave", f"{cue}, and has not yet set off."
    else:
        doing, why = in_words(scene, choices[-1])
        if choices[-1].behaviour == Behaviour.DO_DUTY:
            doing = DUTIES.get(Duty(frame.duty[row]), doing)
        why = f"{cue}. {why[:1].upper()}{why[1:]}." + MANNERS.get(Behaviour(frame.manner[row]), "")
    return doing, why + HARMS.get(Harm(frame.harm[row]), "")


def choices_of(scene: Scene, row: int) -> list[Choice]:
    """Their decisions so far, the latest last."""
    now = scene.time * TICKS_PER_SECOND
    return [choice for choice in scene.choices.by_row.get(row, []) if choice.tick <= now]


def in_words(scene: Scene, choice: Choice) -> tuple[str, str]:
    if choice.behaviour >= len(Behaviour):
        name = scene.own_behaviours[choice.behaviour - len(Behaviour)]
        return name.replace("-", " ").replace("_", " ").capitalize(), choice.words.rstrip(".")
    behaviour, reason = Behaviour(choice.behaviour), Reason(choice.reason)
    doing, why = PHRASES.get(behaviour, PHRASES[Behaviour.NOTHING])
    if reason == Reason.STEPS:
        doing, why = "Waiting for help", "every way out has steps, or is too narrow"
    elif behaviour in (Behaviour.FAMILIAR_EXIT, Behaviour.VISIBLE_EXIT):
        why = NEWS.get(reason, why)
    elif reason in SETBACKS:
        why = f"{NEWS[reason]}; {why}"
    gate = scene.gates[choice.about] if 0 <= choice.about < len(scene.gates) else None
    door = gate is not None and not isinstance(gate, Barrier)
    blanks = {
        "gate": f"the {gate.id}" if gate and door else "a barrier",
        "shut": "shut" if door else "in the way",
        "about": _exit(scene, choice.about),
        "exit": _exit(scene, choice.exit),
        "theirs": _exit(scene, choice.subject),
        "to": f" to the {_exit(scene, choice.exit)} exit" if choice.exit >= 0 else "",
        "lost": "knows no exit, " * (choice.exit < 0),
        "person": f"person {choice.subject + 1:,}",
        "people": "one person" if choice.number == 1 else f"{choice.number} people",
        "number": choice.number,
    }
    return doing.format(**blanks), why.format(**blanks)


def knowledge_of(scene: Scene, row: int) -> str:
    frame = scene.frame
    known = np.unpackbits(frame.knows[row].astype(np.uint8))[: len(scene.exits)]
    names = [scene.exits[e].id for e in np.flatnonzero(known).tolist()]
    listed = "every exit" if len(names) == len(scene.exits) > 1 else ", ".join(names)
    words = f"Knows: {listed or 'no open exit'}."
    if frame.group[row] >= 0:
        members = np.flatnonzero(frame.group == frame.group[row])
        inside = members[frame.outcome[members] == int(Outcome.INSIDE)]
        apart = np.count_nonzero(frame.leader[inside] != frame.leader[row])
        role = (
            "Leads" if frame.leader[row] == row else "In" if frame.leader[row] >= 0 else "Has left"
        )
        words += f" {role} a group of {len(members)}" + (
            f", {apart} astray." if apart and role != "Has left" else "."
        )
    return words


def _exit(scene: Scene, index: int) -> str:
    return scene.exits[index].id if 0 <= index < len(scene.exits) else "chosen"
