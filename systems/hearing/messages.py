"""What a rumour or a loudspeaker does to those who hear it."""

import numpy as np

from components.aid import Role
from components.behaviour import Behaviour
from components.belief import DANGER, Says, blocked_claim
from components.columns import NONE, Ints
from components.mind import Activity
from components.perception import Cue, News
from components.route import ALL_BUT_OUT
from components.sound import Sound
from components.world import World


def heed(world: World, sound: Sound, rows: Ints) -> None:
    people, p = world.people, world.parameters.hearing
    beliefs, minds = people.beliefs, people.minds
    if sound.says in (Says.BLOCKED, Says.OPEN):
        claim = blocked_claim(world.disputed.index(sound.about))
        beliefs.level[rows, claim : claim + 2] = sound.says == Says.BLOCKED, sound.says == Says.OPEN
        beliefs.sure_until[rows, claim : claim + 2] = world.time + p.insists
    elif sound.says == Says.DANGER:
        # A loudspeaker says it plainly, and so frightens less than a whisper does.
        told = 1.0 if sound.cue == Cue.RUMOUR else p.warning
        beliefs.level[rows, DANGER] = np.maximum(beliefs.level[rows, DANGER], told)
        beliefs.sure_until[rows, DANGER] = world.time + p.insists
        if sound.cue == Cue.RUMOUR:
            beliefs.source[rows] = sound.where
    elif sound.says in (Says.CALM, Says.ALL_CLEAR):
        beliefs.level[rows, DANGER] *= 1 - p.credence if sound.says == Says.CALM else 0.0
        beliefs.sure_until[rows, DANGER] = world.time + p.reassured
        people.persons.peak_fear[rows] = np.maximum(
            people.persons.peak_fear[rows], minds.fear[rows]
        )
        minds.fear[rows] *= 1 - p.soothing
    if sound.says == Says.ALL_CLEAR:
        _stand_down(world, rows)
    if sound.says == Says.LEAVE and sound.about != NONE:
        _direct(world, rows, sound.about)
    if sound.says in (Says.LEAVE, Says.DANGER) and sound.cue != Cue.RUMOUR:
        waited = np.minimum(world.time - people.perceptions.noticed[rows], minds.premovement[rows])
        minds.premovement[rows] = (
            waited + (minds.premovement[rows] - waited) * minds.voice_share[rows]
        )
        minds.voice_share[rows] = 1.0


def _direct(world: World, rows: Ints, way_out: int) -> None:
    senses, minds, routes = world.people.perceptions, world.people.minds, world.people.routes
    leaving = minds.activity[rows] == int(Activity.LEAVING)
    rows = rows[~(leaving & (routes.remaining[rows] < ALL_BUT_OUT))]
    minds.staff[rows], minds.directed[rows], senses.knows[rows, way_out] = NONE, way_out, True
    senses.news[rows] = np.maximum(senses.news[rows], News.PROMPT)
    if way_out in world.disputed:
        heed(world, Sound(Cue.LOUDSPEAKER, 0, None, says=Says.OPEN, about=way_out), rows)


def _stand_down(world: World, rows: Ints) -> None:
    """People stay where they are. Those who are helping someone, or riding a lift, go on."""
    people = world.people
    senses, minds, routes = people.perceptions, people.minds, people.routes
    rows = rows[np.isfinite(senses.noticed[rows]) & (senses.cue[rows] != int(Cue.ARRIVAL))]
    senses.cue[rows] = Cue.ALL_CLEAR
    busy = np.isin(people.aids.role[rows], (Role.SEEKING, Role.HELPING, Role.HELPED))
    rows = rows[~busy & ~routes.riding[rows]]
    senses.noticed[rows], senses.ordered[rows] = np.inf, False
    minds.activity[rows], minds.behaviour[rows] = Activity.UNAWARE, Behaviour.NOTHING
    for column in (routes.plan, routes.goal, routes.patch, minds.exit, minds.directed):
        column[rows] = NONE
    people.beliefs.direction[rows] = NONE
