"""The schedule, and what each system declares that it reads and writes."""

from contextlib import nullcontext

import pytest

from components.building.gates import Shut
from components.people.mind import Minds
from components.resources.sounds import Sounds
from evacgame import Simulation, System
from evacgame.simulation.schedule import built_in_phases
from systems.physics.dynamics import READ_BY_CONTACT_THREAD
from tests.access_guard import AccessGuard, spelled, writable_columns
from tests.helpers import SAMPLES, one_door
from tests.rehearsal import BURNING, CARE, MODELS, REHEARSAL, VENUE

LEVEL = one_door({"positions": [[2, 2]]})


def test_each_system_lies_in_the_folder_of_its_phase():
    run = Simulation(LEVEL)
    phases = built_in_phases(run.level, run.commands, run.systems[1], [])
    elsewhere = [
        system.name
        for phase, systems in phases.items()
        for system in systems
        if not type(system).__module__.startswith(f"systems.{phase}")
    ]
    assert elsewhere == ["commands", "arrivals", "collision-detection"]


def test_every_system_but_commands_declares_what_it_writes():
    assert [s.name for s in Simulation(LEVEL).systems if s.writes is None] == ["commands"]


def test_no_system_beside_pymunks_thread_writes_what_that_thread_reads():
    systems = Simulation(LEVEL).systems
    names = [system.name for system in systems]
    beside = systems[names.index("collision-detection") + 1 : names.index("physics")]
    assert len(beside) == 15
    for system in beside:
        clashes = {*system.writes, *writable_columns(system)} & {*READ_BY_CONTACT_THREAD}
        assert not [*map(spelled, clashes)], system.name


def write_a_column(world):
    world.people.minds.urge[:] = 1


def read_a_table(world):
    return world.people.bodies


def add_a_component(world):
    world.entities.add(1, Shut())


def change_a_resource(world):
    world[Sounds].blasts.append(None)


@pytest.mark.parametrize(
    ("trespass", "words"),
    [
        (write_a_column, "read-only"),
        (read_a_table, "reads Bodies"),
        (add_a_component, "writes Shut"),
        (change_a_resource, "writes Sounds"),
    ],
)
def test_the_guard_catches_what_is_not_declared(trespass, words):
    class Trespasser(System):
        reads, writes = (Sounds, Shut), (Minds.fear,)

        def process(self, world):
            world.people.minds.fear[:] = 0.5
            trespass(world)

    world, system = Simulation(LEVEL).world, Trespasser()
    with pytest.raises((AssertionError, ValueError), match=words), AccessGuard(world)(system):
        system.process(world)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("level", "ticks"),
    [
        (REHEARSAL, 400),
        (BURNING | {"duration": 9}, 60),
        (SAMPLES / "format-1.toml", 700),
        (CARE, 900),
        (VENUE, 900),
        *((REHEARSAL | {"model": model}, 20) for model in MODELS),
    ],
)
def test_each_system_runs_with_everything_else_read_only(monkeypatch, level, ticks):
    monkeypatch.setattr("systems.physics.dynamics.thread_count", lambda: 2)
    monkeypatch.setattr("systems.physics.dynamics.MIN_PEOPLE_FOR_THREAD", 1)
    hashes = []
    for guarded in (False, True):
        with Simulation(level) as run:
            run.system_hook = AccessGuard(run.world) if guarded else None
            run.send("steer", person=1, heading=0, at=0.3)
            run.send("release", person=1, at=0.6)
            run.send("announce", says="leave", about=run.level.site.exit_ids[0], at=0.5)
            run.send("all-clear", at=ticks / 20 - 0.2)
            run.step(ticks)
            hashes.append(run.state_hash())
    assert hashes[0] == hashes[1]


def test_a_system_is_skipped_until_the_very_tick_on_which_it_has_work():
    called = []
    with Simulation(LEVEL) as run:

        def note(system):
            called.append((run.tick, system.name))
            return nullcontext()

        run.system_hook = note
        run.send("steer", person=1, heading=0, at=0.1)
        run.send("release", person=1, at=0.2)
        run.step(6)
    assert [tick for tick, name in called if name == "player-control"] == [2, 3]
    assert "lifts" not in {name for _, name in called}
