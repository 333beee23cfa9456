"""Windows: who is desperate enough for one, breaking it, and climbing through."""

import math

import numpy as np

from components.arrays import NONE, Bools, Ints
from components.building.exits import (
    EXIT_STATE,
    Broken,
    Exit,
    Window,
    WindowEscape,
    broken_windows,
    closed_exits,
    high_windows,
)
from components.clock import DT, MIND_DT, MIND_TICKS, TICKS_PER_SECOND
from components.parameters.egress import WindowParameters
from components.people.behaviour import Behaviour
from components.people.body import Bodies
from components.people.exposure import Exposures
from components.people.helping import HelpingRole, HelpingStates
from components.people.injury import Harm, Injuries
from components.people.mind import Minds
from components.people.perception import News, Perceptions
from components.people.person import Outcome, Persons
from components.resources.layout import Layout
from components.resources.tick_events import Mark, TickEvents
from components.world import World
from systems.core.kernels import kernel
from systems.core.random_draws import Purpose, uniform, uniforms
from systems.core.system import System
from systems.spatial.walls import is_clear
from systems.state_changes.death import DYING, die
from systems.state_changes.knowledge import LEARNING, all_learn_of_exits, give_news

BROKEN_WINDOW_FACTOR = 4.0  # multiplies `choice_rate` for a person who knows of a broken window


class Windows(System):
    """Decides who is desperate enough for a window, and lets them break it and climb through."""

    runs_only_with = (Window,)
    reads = (*EXIT_STATE, Window, Bodies, Minds, Injuries, HelpingStates, Layout)
    writes = (
        *LEARNING, *DYING, Broken, WindowEscape, TickEvents, Exposures.desperate, Persons.exit,
        Persons.left, Injuries.harm, Injuries.dropped, Exposures.will_drop,
    )  # fmt: skip

    def process(self, world: World) -> None:
        people = world.people
        _update_desperation(
            people.persons, people.perceptions, people.minds, people.exposures,
            broken_windows(world.entities), world.thinking(), world.tick, world.parameters.windows,
        )  # fmt: skip
        if world.tick % MIND_TICKS == 0:
            rows = people.inside()
            _offer_ladders(world, rows)
            able = (people.injuries.harm[rows] < int(Harm.SEVERE)) & ~people.injuries.fallen[rows]
            able &= people.exposures.desperate[rows] & ~people.bodies.wheelchair[rows]
            if able.any():
                rows, free = rows[able], np.ones(able.sum(), np.bool_)
                people.exposures.will_drop[rows] |= _decides_to_drop(world, rows)
                for e in world.entities.indices(Exit, Window):
                    _use_window(world, e, rows, free)


def _offer_ladders(world: World, rows: Ints) -> None:
    """Let rescuers open each window as their ladder arrives. Anyone with no way out will use it."""
    people, entities = world.people, world.entities
    for e, window in enumerate(entities.beside(Exit, Window)):
        if window is None or world.time < window.ladder_at:
            continue
        if world.time < window.ladder_at + MIND_DT - 1e-6:
            x, y = np.mean(window.line, axis=0).tolist()
            _break_window(world, e, x, y, f"Ladder at {entities.all(Exit)[e].id}")
        takes = people.perceptions.knows_exit[rows, e] & (people.minds.lost_time[rows] > 0)
        takes &= people.minds.repertoire[rows, Behaviour.BREAK_WINDOW]
        new = rows[takes & ~people.exposures.desperate[rows]]
        people.exposures.desperate[new] = True
        people.perceptions.news[new] = np.maximum(people.perceptions.news[new], News.PROMPT)


def _use_window(world: World, e: int, rows: Ints, free: Bools) -> None:
    """Let the nearest free people batter a window or, once it is broken, climb through.

    The window's width is divided into lanes, each for one person at a time.
    """
    entities, layout, p = world.entities, world.layout, world.parameters.windows
    bodies, entity = world.people.bodies, entities.nth(Exit, e)
    way_out, window = entities.all(Exit)[e], entities.by_entity(Window)[entity]
    a, b = np.array(window.line)
    lanes = max(int(math.dist(a, b) / p.lane_width), 1)
    if (escape := entities.get(entity, WindowEscape)) is None:
        entities.add(entity, escape := WindowEscape([NONE] * lanes, [0.0] * lanes))
    reach, struck = math.hypot(p.reach, math.dist(a, b) / lanes / 2), False
    high = high_windows(entities, p.max_drop, world.time)[e]
    if high and entities.has(entity, Broken):
        free = free & world.people.exposures.will_drop[rows]
    for lane in range(lanes):
        spot = a + (b - a) * (lane + 0.5) / lanes
        distance = np.linalg.norm(bodies.position[rows] - spot, axis=1)
        distance[~free | (bodies.layer[rows] != way_out.floor)] = np.inf
        distance[rows == escape.climbers[lane]] -= (
            p.reach / 2
        )  # Whoever has begun keeps their place.
        n = int(distance.argmin())
        i = int(rows[n])
        (x, y), (dx, dy) = bodies.position[i], 0.9 * (spot - bodies.position[i])
        if (
            closed_exits(entities)[e]
            or distance[n] > reach
            or not is_clear(layout.walls, layout.opaque, way_out.floor, x, y, dx, dy, 0.0)
        ):
            escape.climbers[lane] = NONE
            continue
        free[n] = False
        escape.climbed[lane] *= escape.climbers[lane] == i
        escape.climbers[lane] = i
        if entities.has(entity, Broken):
            _climb(world, e, window, escape, lane, high)
        elif not struck:  # More people do not break it sooner.
            struck = True
            escape.battered += MIND_DT
            if escape.battered >= window.breaks_in - DT:
                _break_window(world, e, float(spot[0]), float(spot[1]), f"{way_out.id} broken")
                return


def _decides_to_drop(world: World, rows: Ints) -> Bools:
    """Return whether each person would now rather drop from a high window than wait for rescue."""
    exposures, p = world.people.exposures, world.parameters.windows
    dose = np.maximum(exposures.toxic[rows], exposures.heat[rows]) / exposures.limit[rows]
    unbearable = (exposures.heat_felt[rows] >= 1) | (dose >= p.unbearable_dose)
    unbearable &= world.people.minds.behaviour[rows] == int(Behaviour.BREAK_WINDOW)
    unbearable &= world.people.helping.role[rows] != int(HelpingRole.HELPING)
    draw = uniforms(world.people.persons.key[rows], Purpose.DROP, world.tick)
    return np.asarray(unbearable & (draw < p.drop_rate * MIND_DT))


def _break_window(world: World, e: int, x: float, y: float, caption: str) -> None:
    """Break a window. Everyone nearby hears it, and so learns of it as a way out."""
    way_out, bodies = world.entities.all(Exit)[e], world.people.bodies
    world.entities.add(world.entities.nth(Exit, e), Broken())
    near = np.hypot(*(bodies.position - (x, y)).T) < world.parameters.windows.hearing_range
    hearers = np.flatnonzero(near & (bodies.layer == way_out.floor)).astype(np.int32)
    all_learn_of_exits(world.people.perceptions, hearers, e)
    mark = Mark(world.tick, "window", way_out.floor, (x, y), caption)
    world[TickEvents].marks.append(mark)


def _climb(
    world: World, e: int, window: Window, escape: WindowEscape, lane: int, high: bool
) -> None:
    """Advance one person's climb through a window, and mark them as escaped when it is done.

    Lifting a casualty through as well takes three times as long.
    """
    persons, helping, i = world.people.persons, world.people.helping, escape.climbers[lane]
    rows = [i, int(helping.partner[i])] if helping.role[i] == HelpingRole.HELPING else [i]
    escape.climbed[lane] += MIND_DT
    if escape.climbed[lane] >= window.climb * (1 + 2 * (len(rows) - 1)) - DT:
        rows = [row for row in rows if persons.outcome[row] == Outcome.INSIDE]
        persons.outcome[rows], persons.exit[rows] = Outcome.ESCAPED, e
        persons.left[rows], escape.climbers[lane] = (world.tick + 1) / TICKS_PER_SECOND, NONE
        for row in rows if high else ():
            _land(world, row, window.drop)


def chance_of_death(drop: float, p: WindowParameters) -> float:
    """Return the share who die of a drop in metres. It is a logistic curve in log height."""
    steepness = math.log(9) / math.log(p.mostly_fatal_drop / p.median_fatal_drop)
    return float(1 / (1 + (p.median_fatal_drop / drop) ** steepness))


def _land(world: World, i: int, drop: float) -> None:
    """Injure or kill someone who has dropped from a high window. Nobody lands unhurt."""
    people, p = world.people, world.parameters.windows
    persons, injuries = people.persons, people.injuries
    luck = uniform(persons.key[i], Purpose.LANDING.value, 0)
    dies = luck < chance_of_death(drop, p)
    severe = dies or luck < (drop / p.severe_drop) ** 2
    injuries.harm[i], injuries.dropped[i] = Harm.SEVERE if severe else Harm.MINOR, drop
    if dies:
        persons.exit[i], persons.left[i] = NONE, math.nan
        die(persons, people.bodies, people.minds, injuries, i)


@kernel
def _update_desperation(
    persons: Persons,
    perceptions: Perceptions,
    minds: Minds,
    exposures: Exposures,
    broken: Bools,
    rows: Ints,
    tick: int,
    p: WindowParameters,
) -> None:
    """Let each person who is trapped in smoke or heat, or long cut off, decide to use a window."""
    for i in rows:
        if exposures.desperate[i] or not minds.repertoire[i, Behaviour.BREAK_WINDOW.value]:
            continue
        choking = exposures.extinction[i] > p.smoke_threshold or exposures.heat_felt[i] > 0.5
        trapped = (
            max(minds.queued_time[i], minds.lost_time[i]) >= p.trapped_time
            or exposures.braves_smoke[i]
        )
        cut_off = minds.lost_time[i] > 3 * p.trapped_time and exposures.turned_back_at[i] > 0
        if trapped and (choking or cut_off):
            rate = p.choice_rate
            for e in range(len(broken)):
                rate = (
                    p.choice_rate * BROKEN_WINDOW_FACTOR
                    if broken[e] and perceptions.knows_exit[i, e]
                    else rate
                )
            if uniform(persons.key[i], Purpose.WINDOW, tick) < rate * MIND_DT:
                exposures.desperate[i] = True
                give_news(perceptions, i, News.PROMPT.value, NONE)
