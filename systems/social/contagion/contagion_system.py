"""The system that passes fear, beliefs and intentions on. docs/contagion.md has the model."""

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
        people, p, rows = world.people, world.parameters, world.thinking()
        senses, minds, beliefs, time = people.perceptions, people.minds, people.beliefs, world.time
        ascribe, disputed = self._model == "ascribe", np.array(world[DisputedExits].exits, np.int32)
        # An exit of which nothing is said feels the same to all, so there is nothing to pass on.
        compass = np.arange(world.entities.count(Exit), beliefs.intention.shape[1], dtype=np.int32)
        options = np.append(disputed, compass) if ascribe else compass[:0]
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
        slot = np.full(beliefs.intention.shape[1], NONE, np.int32)
        slot[options] = np.arange(len(options))
        support = np.empty((len(rows), len(slot)))
        find_support(people.bodies, senses, minds, beliefs, disputed, rows, time, support)
        mirror_options(minds, beliefs, received, support, slot, rows, p.options)
        mirror_beliefs(senses, minds, beliefs, received, rows, time, ascribe, p.beliefs)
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
            received[:, :visible] += distant.received[rows]
        return received


def _look_at_distant_crowd(world: World, signals: Floats) -> Floats:
    """Sum the fear, alarm and intentions that each person sees in the crowd.

    A calm crowd passes on nothing from afar.
    """
    people, p, rows = world.people, world.parameters.contagion, world.people.inside()
    agitation = np.maximum(people.minds.fear[rows], people.beliefs.level[rows, DANGER])
    if (
        not len(rows)
        or not p.sight_strength
        or not (world[DisputedExits].exits or agitation.max() >= p.calm_threshold)
    ):
        return np.zeros_like(signals)
    seen = sum_signals_by_cluster(world, signals)
    limit_to_attention(seen, p.attention)
    return seen
