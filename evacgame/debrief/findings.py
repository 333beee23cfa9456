"""What a run shows, in plain words. Each finding is made only if the run's own figures bear it."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from components.injury import Harm
from components.mind import Activity
from components.parameters import InjuryParameters
from components.person import Outcome
from evacgame.debrief.casualties import CAUSES, fate_of
from evacgame.debrief.facts import Facts
from evacgame.debrief.places import name_of
from evacgame.drills import FRIGHTENED
from evacgame.wording import clock, counted, listed

ALERTS = ("alarm", "scream", "bang", "blast", "announce", "rumour", "fire")
STILL_INSIDE = {
    Activity.UNAWARE: "saw no cause to leave",
    Activity.PREPARING: "had yet to set off",
    Activity.LEAVING: "still on the way",
    Activity.SEARCHING: "still looking for a way out",
    Activity.TRAPPED: "cut off",
    Activity.OCCUPIED: "busy with a duty or with someone",
    Activity.FLEEING: "fleeing in the open",
}


def headline(summary: dict[str, Any]) -> str:
    if (last := summary["evacuation_time"]) is not None:
        if 0 < summary["public_time"] < last - 1:
            public = clock(summary["public_time"])
            return f"The public were out after {public}, and staff after {clock(last)}"
        return f"All {summary['people']:,} were out after {clock(last)}"
    out, people, seconds = summary["escaped"], summary["people"], summary["sim_seconds"]
    return f"{out:,} of {people:,} were out after {clock(seconds)}"


def findings(facts: Facts) -> list[str]:
    """The gravest first."""
    kinds = (_harm, _smoke, _left_behind, _jam, _exits, _delay, _fear, _tail)
    found = [words for kind in kinds for words in kind(facts)]
    if not facts.jams and not facts.casualties and facts.summary["escaped"]:
        found.append("Nothing jammed, and nobody was hurt.")
    return found


def _harm(facts: Facts) -> Iterator[str]:
    summary, last = facts.summary, facts.last
    if facts.casualties:
        causes = Counter(casualty.cause for casualty in facts.casualties).most_common()
        words = f"{counted(summary['injured'])} injured: "
        each = [f"{count:,} {CAUSES[cause]}" for cause, count in causes]
        words += listed(each) if len(each) > 1 else CAUSES[causes[0][0]]
        yield words + (f". {summary['dead']:,} died." if summary["dead"] else ".")
    fates = [fate_of(c, last) for c in facts.casualties if last.harm[c.row] == Harm.SEVERE]
    if living := sum(not fate.startswith("died") for fate in fates):
        helped = fates.count("helped out")
        who = "lived but could not walk" if summary["dead"] else "could not walk"
        yield f"Of {living:,} who {who}, others brought out {helped or 'none'}."
    load, tolerable = float(last.peak_load.max(initial=0)), InjuryParameters().tolerable
    if load > tolerable:
        place = name_of(facts.replay.level, *facts.grid.place_of(int(facts.maps["load"].argmax())))
        pressed = counted(int((last.peak_load > tolerable).sum()))
        yield (
            f"The press reached {load:,.0f} N {place}, and {pressed} bore more than the "
            f"{tolerable:,.0f} N that injures if it lasts."
        )


def _smoke(facts: Facts) -> Iterator[str]:
    if facts.margins is None:
        return
    margin, level = facts.margins.margin, facts.replay.level
    if facts.margins.caught:
        worst = int(margin.argmin())
        yield (
            f"{counted(len(facts.margins.caught))} met untenable air. The time ran shortest "
            f"{name_of(level, *facts.grid.place_of(worst))}: it was untenable from "
            f"{clock(facts.margins.available.flat[worst])}, and someone was there at "
            f"{clock(facts.margins.needed.flat[worst])}."
        )
    elif np.isfinite(margin.min()):
        yield f"Everyone kept ahead of the smoke, by {margin.min():.0f} s at the least."
    else:
        yield "The air stayed tenable wherever people went."
    if level.calculation:
        yield f"The smoke is that of a calculation by FDS {level.calculation.version}."
    if climbed := sum(len(use.left) for use in facts.exits if use.window):
        yield f"{counted(climbed)} got out by a window."


def _left_behind(facts: Facts) -> Iterator[str]:
    last = facts.last
    inside = last.outcome == int(Outcome.INSIDE)
    disabled = inside & (last.harm == int(Harm.SEVERE))
    why = Counter(STILL_INSIDE[Activity(doing)] for doing in last.activity[inside & ~disabled])
    why["unable to walk"] = int(disabled.sum())
    if inside.any():
        each = [f"{count:,} {words}" for words, count in why.most_common() if count]
        reasons = listed(each) if len(each) > 1 else why.most_common()[0][0]
        yield f"{counted(int(inside.sum()))} had not left at the end: {reasons}."


def _jam(facts: Facts) -> Iterator[str]:
    for jam in facts.jams[:1]:
        yield (
            f"The {'longest' if len(facts.jams) > 1 else 'only'} jam was {jam.place}. It held up "
            f"to {jam.people:,} people, for {jam.lasted:.0f} s from {clock(jam.began)}."
        )


def _exits(facts: Facts) -> Iterator[str]:
    doors = (use for use in facts.exits if not use.window)
    out, exits = facts.summary["escaped"], sorted(doors, key=lambda use: len(use.left))
    if len(exits) < 2 or out < 10:
        return
    least, most = exits[0], exits[-1]
    if len(least.left) >= 0.4 * len(most.left):
        yield f"The exits shared the crowd: none took more than {len(most.left) / out:.0%}."
        return
    took = f"{counted(len(most.left))} ({len(most.left) / out:.0%} of those who left)"
    rest = counted(len(least.left)) if len(least.left) else "nobody"
    words = f"The {most.id} exit took {took}, and the {least.id} exit {rest}."
    if least.known < most.known / 2:
        knew = counted(least.known) if least.known else "nobody"
        words += f" At the start, {knew} knew of the {least.id} exit."
    yield words


def _delay(facts: Facts) -> Iterator[str]:
    replay, last = facts.replay, facts.last
    first = next((mark for mark in replay.marks if mark.kind in ALERTS), None)
    there = np.flatnonzero(replay.frame(0).outcome == int(Outcome.INSIDE))
    rows = there[last.outcome[there] == int(Outcome.ESCAPED)]
    if first is None or len(rows) < 5:
        return
    since = first.tick / replay.head.ticks_per_second
    waits = np.maximum(last.started[rows] - since, 0)
    share = waits.sum() / max((last.left[rows] - since).sum(), 1e-9)
    if np.median(waits) >= 5 and 0.15 < share < 1:
        yield (
            f"Half of those who left took over {np.median(waits):.0f} s to set off after the "
            f"first warning. Waiting was {share:.0%} of the time that they needed to get out."
        )


def _fear(facts: Facts) -> Iterator[str]:
    ever, afraid = int((facts.last.peak_fear >= FRIGHTENED).sum()), facts.series["frightened"]
    if afraid.max() >= max(0.05 * facts.summary["people"], 2):
        yield (
            f"{counted(ever)} of {facts.summary['people']:,} became frightened. Fear was widest "
            f"at {clock(facts.times[afraid.argmax()])}, when {afraid.max():,.0f} felt it at once."
        )


def _tail(facts: Facts) -> Iterator[str]:
    left = facts.left
    if facts.summary["evacuation_time"] is not None and len(left) >= 20:
        most = left[int(np.ceil(0.9 * len(left))) - 1]
        if left[-1] - most > 0.25 * left[-1]:
            tail = left[-1] - most
            yield f"Nine in ten were out by {clock(most)}. The rest took {tail:.0f} s more."


def differences(first: dict[str, Any], second: dict[str, Any]) -> list[str]:
    """How the second of two summaries differs from the first, in phrases."""
    found, times = [], (first["public_time"], second["public_time"])
    if None not in times:
        gap = times[1] - times[0]
        found.append(
            f"{abs(gap):.1f} s {'slower' if gap > 0 else 'faster'}" if gap else "no faster"
        )
        if times != (first["evacuation_time"], second["evacuation_time"]):
            found[0] += " for the public"
    elif second["escaped"] == first["escaped"]:
        found.append("as many out")
    else:
        found.append(_change(second["escaped"] - first["escaped"], "out"))
    lengths = clock(second["sim_seconds"]), clock(first["sim_seconds"])
    if None in times and lengths[0] != lengths[1]:
        found[0] += " (by {}, against {})".format(*lengths)
    for key in ("injured", "dead"):
        if first[key] != second[key]:
            found.append(_change(second[key] - first[key], key))
    moved = {name: count - first["exits"].get(name, 0) for name, count in second["exits"].items()}
    name = max(moved, key=lambda name: (abs(moved[name]), moved[name]))
    if moved[name] and len(moved) > 1 and first["exits"].keys() == moved.keys():
        found.append(_change(moved[name], f"by the {name} exit"))
    return found


def _change(by: int, what: str) -> str:
    return f"{abs(by):,} {'more' if by > 0 else 'fewer'} {what}"
