"""What a rumour or a loudspeaker does to those who hear it."""

import numpy as np

from components.arrays import NONE, Ints, is_one_of
from components.people.behaviour import Behaviour
from components.people.belief import DANGER, Message
from components.people.helping import HelpingRole
from components.people.mind import Activity
from components.people.perception import Cue
from components.resources.sounds import Sound
from components.world import World
from systems.perception.hearing.stand_by import stay_put
from systems.state_changes.instructions import announce, believe_of_exit
from systems.state_changes.knowledge import all_learn_of_exits


def receive_message(world: World, sound: Sound, rows: Ints) -> None:
    """Change the beliefs, fear and plans of the people who hear a spoken message."""
    people, p = world.people, world.parameters.hearing
    beliefs, minds = people.beliefs, people.minds
    if sound.says in (Message.BLOCKED, Message.OPEN):
        _tell_of_exit(world, sound, rows)
    elif sound.says == Message.DANGER:
        # A loudspeaker says it plainly, and so frightens less than a whisper does.
        told = 1.0 if sound.cue == Cue.RUMOUR else p.warning_danger
        beliefs.level[rows, DANGER] = np.maximum(beliefs.level[rows, DANGER], told)
        beliefs.sure_until[rows, DANGER] = world.time + p.certainty_time
        if sound.cue == Cue.RUMOUR:
            beliefs.danger_place[rows] = sound.where
    elif sound.says in (Message.CALM, Message.ALL_CLEAR):
        beliefs.level[rows, DANGER] *= 1 - p.calm_belief_drop if sound.says == Message.CALM else 0.0
        beliefs.sure_until[rows, DANGER] = world.time + p.reassurance_time
        people.persons.peak_fear[rows] = np.maximum(
            people.persons.peak_fear[rows], minds.fear[rows]
        )
        minds.fear[rows] *= 1 - p.calm_fear_drop
    if sound.says == Message.STAY:
        stay_put(world, rows)
    if sound.says == Message.ALL_CLEAR:
        _stand_down(world, rows)
    if sound.says == Message.LEAVE and sound.about != NONE:
        all_learn_of_exits(people.perceptions, rows, sound.about)
        _announce(world, sound, rows)
    if sound.says in (Message.LEAVE, Message.DANGER) and sound.cue != Cue.RUMOUR:
        waited = np.minimum(
            world.time - people.perceptions.alerted_at[rows], minds.premovement[rows]
        )
        minds.premovement[rows] = (
            waited + (minds.premovement[rows] - waited) * minds.voice_share[rows]
        )
        minds.voice_share[rows] = 1.0


def _tell_of_exit(world: World, sound: Sound, rows: Ints) -> None:
    """Tell people that an exit is blocked or open.

    They believe it at once, unless it is an announcement that would turn them from their way.
    """
    minds, blocked = world.people.minds, sound.says == Message.BLOCKED
    would_turn = (minds.exit[rows] == sound.about) == blocked
    would_turn &= (minds.activity[rows] == int(Activity.LEAVING)) & (sound.cue != Cue.RUMOUR)
    _announce(world, sound, rows[would_turn])
    believe_of_exit(world, rows[~would_turn], sound.about, blocked)

    pending = world.people.instructions.pending[:, sound.about]
    agreeing = (pending[rows] == int(Message.LEAVE)) & (not blocked)
    pending[rows[~would_turn & ~agreeing]] = Message.NOTHING


def _announce(world: World, sound: Sound, rows: Ints) -> None:
    announce(
        world.people.instructions, world.people.persons, rows, sound.says.value, sound.about,
        world.time, world.parameters.compliance,
    )  # fmt: skip


def _stand_down(world: World, rows: Ints) -> None:
    """End the evacuation for people who hear an all clear, so that they stay where they are.

    Those who are helping someone, or riding a lift, go on.
    """
    people = world.people
    senses, minds, routes = people.perceptions, people.minds, people.routes
    rows = rows[np.isfinite(senses.alerted_at[rows]) & (senses.cue[rows] != int(Cue.ARRIVAL))]
    senses.cue[rows] = Cue.ALL_CLEAR
    busy = is_one_of(
        people.helping.role[rows], (HelpingRole.SEEKING, HelpingRole.HELPING, HelpingRole.HELPED)
    )
    busy |= (people.helping.role[rows] >= int(HelpingRole.MOVING)) | (
        people.procedures.assembly[rows] != NONE
    )
    rows = rows[~busy & ~routes.in_lift[rows]]
    senses.alerted_at[rows], senses.means_to_leave[rows] = np.inf, False
    minds.activity[rows], minds.behaviour[rows] = Activity.UNAWARE, Behaviour.NOTHING
    for column in (routes.plan, routes.goal, routes.viewpoint, minds.exit, minds.directed_exit):
        column[rows] = NONE
    people.beliefs.flight_direction[rows], people.instructions.pending[rows] = NONE, Message.NOTHING
