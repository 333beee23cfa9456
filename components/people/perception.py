"""What each person perceives, and what they have learned from it."""

from enum import IntEnum
from math import inf
from typing import Annotated, NamedTuple

from components.arrays import NONE, Bits, Bools, Floats, Ints
from components.people.columns import Column, OptionalExit, OptionalGate
from components.registry import Index

MAX_NEIGHBOURS = 12  # the nearest people, on all sides, whom one steps round and overhears
MAX_IN_VIEW = 8  # people further off in the view cone whom one attends to


class Cue(IntEnum):
    """What first told someone of the emergency."""

    NOTHING = 0
    ALARM = 1
    SCREAM = 2
    BANG = 3
    OTHERS_FLEEING = 4
    ARRIVAL = 5  # They came in a stream, already on their way.
    STAFF = 6
    COMPANION = 7
    RUMOUR = 8
    LOUDSPEAKER = 9
    ALL_CLEAR = 10  # They have been told that the emergency is over.
    FIRE = 11
    SMOKE = 12
    STAND_BY = 13  # They have been told to wait where they are.
    KNOCK = 14
    PAGER = 15  # The panel called them, as a member of staff.


class News(IntEnum):
    """A discovery that a person's next decision will act on. Later members outrank earlier ones."""

    NOTHING = 0
    PROMPT = 1  # from a sign, a companion or a member of staff
    GATE_OPEN = 2
    TOLD_OF_EXIT = 3
    HEARD_OPEN = 4
    EXIT_SEEN = 5
    HEARD_BLOCKED = 6
    WARNED_OF_EXIT = 7
    WARNED_OF_GATE = 8
    EXIT_CLOSED = 9
    GATE_SHUT = 10
    WARNED_OF_SMOKE = 11
    SMOKE_AHEAD = 12
    FLAMES_AHEAD = 13
    HOT_DOOR = 14


class Perceptions(NamedTuple):
    """What each person perceives now, and what they know of the exits, gates and signs."""

    asleep: Bools  # Sleepers perceive nothing but loud sounds, a touch and pain.
    deaf: Bools  # whether they cannot hear an alarm
    gaze: Floats  # rad: where the head points
    glance_angle: Floats  # rad: the direction of the last startling sound
    glance_until: Floats  # s: until when they look that way
    ray_lengths: Annotated[Floats, Column(0, 3)]  # m that the right, middle and left rays reach
    ray_share: Annotated[Floats, Column(1)]  # those rays' greatest length, as a share of the range
    # Rows of people, padded with NONE. Neighbours are in order of distance.
    neighbours: Annotated[Ints, Column(NONE, MAX_NEIGHBOURS), Index("people", NONE)]
    people_in_view: Annotated[Ints, Column(NONE, MAX_IN_VIEW), Index("people", NONE)]
    density: Floats  # persons/m² of the disc round them
    occupancy: Floats  # persons/m² of the part of that disc which is floor in sight
    pressure: Floats  # 1/s²: crowd pressure, the density times the variance of velocity
    cue: Annotated[Ints, Index(Cue)]
    alerted_at: Annotated[Floats, Column(inf)]  # s: when the cue came
    means_to_leave: Bools  # Outdoors, a fright alone sends nobody to an exit.
    exit_in_view: Annotated[Bools, Column(False, "exits")]  # kept up only for disputed exits
    knows_exit: Annotated[Bools, Column(False, "exits")]
    familiar_exit: Annotated[Bools, Column(False, "exits")]  # known before the emergency
    believed_closed: Annotated[Bools, Column(False, "exits")]  # They may be wrong.
    believed_shut: Annotated[Bools, Column(False, "gates")]  # They may be wrong.
    last_shut_gate: OptionalGate  # the gate that they would warn others of
    last_closed_exit: OptionalExit  # the exit that they would warn others of
    # An exit or a door that they have just seen open, having believed it closed.
    seen_to_open: Annotated[Ints, Column(NONE), Index("openings", NONE)]
    # The nearest sign in view that they have not followed.
    sign_in_view: Annotated[Ints, Column(NONE), Index("signs", NONE)]
    followed_signs: Annotated[Bools, Column(False, "signs")]
    explored: Annotated[Bits, Column(0, "viewpoint_words")]  # the viewpoints that they have seen
    visited: Annotated[Bits, Column(0, "viewpoint_words")]  # those not worth going to again
    news: Annotated[Ints, Index(News)]
    news_subject: Annotated[Ints, Column(NONE), Index("exits or gates", NONE)]
