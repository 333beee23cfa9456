"""The system that passes fear, beliefs and intentions on. docs/contagion.md has the model."""

from functools import lru_cache

import numpy as np

from components.arrays import NONE, Floats, Ints
from components.building.exits import Exit
from components.clock import MIND_TICKS
from components.people.belief import DANGER, Beliefs
from components.people.body import Bodies
from components.people.injury import Injuries
from components.people.mind import Minds
from components.people.perception import Perceptions
from components.people.person import Persons
from components.people.rare_states import OnDuty
from components.resources.air import Air
from components.resources.contagion import DisputedExits, DistantCrowd
from components.resources.layout import Layout
from components.resources.sounds import Sounds
from components.world import World
from systems.core.kernels import kernel
from systems.core.system import System
from systems.core.threads import parallel_slices
from systems.social.contagion.beliefs import act_on_hearsay, mirror_beliefs
from systems.social.contagion.channels import (
    OPTIONS,
    build_signals,
    limit_to_attention,
    receive_by_devices,
    receive_by_voice,
)
from systems.social.contagion.comparison_models import spread_epidemic_fear, spread_strongest_fear
from systems.social.contagion.distant_crowd import sum_signals_by_cluster
from systems.social.contagion.fear import apply_fear, mirror_fear
from systems.social.contagion.intentions import find_support, mirror_options
from systems.state_changes.alerting import ALERTING
from systems.state_changes.knowledge import LEARNING

DISTANT_LOOK_TICKS = 2 * MIND_TICKS  # ticks between looks at the distant crowd


class Contagion(System):
    """Passes fear, beliefs and intentions between people, by the level's contagion model."""

    reads = (Bodies, Injuries, Exit, OnDuty, Air, Layout, DisputedExits)
    writes = (
        *ALERTING, *LEARNING, Beliefs, DistantCrowd, Sounds, Minds.fear, Minds.frightened_at,
        Minds.screamed, Perceptions.believed_closed, Persons.peak_fear,
    )  # fmt: skip

    def __init__(self, model: str) -> None:
        self._model = model

    def process(self, world: World) -> None:
        if not len(rows := world.thinking()) and world.tick % DISTANT_LOOK_TICKS:
            return
        people, p = world.people, world.parameters
        senses, minds, beliefs, time = people.perceptions, people.minds, people.beliefs, world.time
        ascribe = self._model == "ascribe"
        disputed, options, slot = _shared_options(
            tuple(world[DisputedExits].exits),
            world.entities.count(Exit),
            beliefs.intention.shape[1],
            ascribe,
        )
        received = self._receive(world, rows, options)

        fear = np.empty(len(rows))
        if self._model == "strongest":
            spread_strongest_fear(
                people.persons, people.bodies, senses, minds, beliefs, rows, p.contagion, fear
            )
        elif self._model == "epidemic":
            spread_epidemic_fear(
                people.persons,
                senses,
                minds,
                beliefs,
                rows,
                world.tick,
                p.contagion,
                p.epidemic,
                fear,
            )
        elif ascribe:
            mirror_fear(
                minds, beliefs, received, rows, p.beliefs.blocked_exit_weight, p.contagion, fear
            )
        else:
            mirror_fear(minds, beliefs, np.zeros_like(received), rows, 0.0, p.contagion, fear)
        support = np.empty((len(rows), len(slot)))
        find_support(people.bodies, senses, minds, beliefs, disputed, rows, time, support)
        mirror_options(minds, beliefs, received, support, slot, rows, p.options)
        mirror_beliefs(senses, minds, beliefs, received, rows, time, ascribe, p.beliefs)
        if len(disputed):
            act_on_hearsay(senses, beliefs, disputed, rows, time, p.beliefs)
        apply_fear(world, rows, fear)

    def _receive(self, world: World, rows: Ints, options: Ints) -> Floats:
        """Sum the fear, beliefs and intentions that reach each person by voice, devices and sight.

        Each is weighted by the strength of the channel that it comes by.
        """
        people, p = world.people, world.parameters.contagion
        signals = build_signals(world, options)
        received = np.zeros((len(rows), signals.shape[1]))
        bodies, senses = people.bodies, people.perceptions
        parallel_slices(
            lambda n: receive_by_voice(bodies, senses, signals, rows[n], p, received[n]), len(rows)
        )
        receive_by_devices(world, signals, rows, received)
        if self._model == "ascribe":
            visible, distant = OPTIONS + 2 * len(options), world[DistantCrowd]
            if world.tick % DISTANT_LOOK_TICKS == 0 or distant.received.shape != (
                len(people),
                visible,
            ):
                distant.received = _look_at_distant_crowd(
                    world, np.ascontiguousarray(signals[:, :visible])
                )
            _add_rows(distant.received, rows, received)
        return received


@lru_cache(maxsize=16)
def _shared_options(
    disputed: tuple[int, ...], exits: int, options: int, spread: bool
) -> tuple[Ints, Ints, Ints]:
    """Return the disputed exits, the options that pass between people, and their inverse index.

    An exit of which nothing is said feels the same to all, so there is nothing to pass on.
    """
    passed_on = np.array([*disputed, *range(exits, options)] if spread else [], np.int32)
    slot = np.full(options, NONE, np.int32)
    slot[passed_on] = np.arange(len(passed_on))
    return np.array(disputed, np.int32), passed_on, slot


@kernel
def _add_rows(seen: Floats, rows: Ints, received: Floats) -> None:
    for n, i in enumerate(rows):
        for column in range(seen.shape[1]):
            received[n, column] += seen[i, column]


@kernel
def _is_anyone_agitated(minds: Minds, beliefs: Beliefs, rows: Ints, threshold: float) -> bool:
    is_agitated = False
    for i in rows:
        is_agitated |= max(minds.fear[i], beliefs.level[i, DANGER]) >= threshold
    return is_agitated


def _look_at_distant_crowd(world: World, signals: Floats) -> Floats:
    """Sum the fear, alarm and intentions that each person sees in the crowd.

    A calm crowd passes on nothing from afar.
    """
    people, p, rows = world.people, world.parameters.contagion, world.people.inside()
    is_agitated = _is_anyone_agitated(people.minds, people.beliefs, rows, p.calm_threshold)
    if not len(rows) or not p.sight_strength or not (world[DisputedExits].exits or is_agitated):
        return np.zeros_like(signals)
    seen = sum_signals_by_cluster(world, signals)
    limit_to_attention(seen, p.attention)
    return seen
