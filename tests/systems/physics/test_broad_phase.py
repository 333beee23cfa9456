"""Our broad phase against pymunk's own, and the layout of its memory that physics relies on."""

import numpy as np
import pymunk
import pytest

from evacgame import Simulation, take_over
from systems.physics.pymunk_space import access, access_selection, contacts, memory_layout
from tests.helpers import box, one_door, ran, stairwell

PUSHING_CROWD = {"count": 150, "area": box(11, 2, 15.8, 10), "urge": 1, "injured": 0.05}
WHEELCHAIR_USERS = {"count": 4, "area": box(8, 4, 10, 8), "profile": "wheelchair"}
UPSTAIRS = {"count": 80, "floor": "1", "area": box(8, 0.3, 13.5, 5), "urge": 1}


def touching_pairs(simulation):
    """Return the pairs of shapes that the last step found."""
    impulses = simulation.physics.space.save_state()["impulses"]
    return {(a, b) for a, b, age, *_ in impulses.tolist() if age == 0}


@pytest.mark.parametrize(
    "level", [one_door(PUSHING_CROWD, WHEELCHAIR_USERS, is_open=False), stairwell(UPSTAIRS)]
)
def test_it_finds_just_the_contacts_that_pymunk_does(level):
    for seconds in (0.5, 3.0, 5.0):
        found = []
        for ours in (False, True):
            with Simulation(level) as simulation:
                simulation.send("barrier", line=[(12, 2), (12, 4)], at=1)
                for door in simulation.level.table.doors:
                    simulation.send("open", target=door.id, at=4)
                simulation.run(seconds)
                simulation.physics.space.own_broad_phase_from = 0 if ours else 10**6
                simulation.step()
                found.append(touching_pairs(simulation))
        assert found[0] == found[1]
    assert len(found[0]) > 20


def test_pymunks_memory_is_laid_out_as_physics_expects():
    assert access_selection.select_access().is_direct


@pytest.mark.parametrize(
    "place", ["POSITION", "TORQUE", "CORRECTION", "FIRST_ARBITER", "SHAPE_NUMBER", "MOVING_INDEX"]
)
def test_another_layout_is_noticed_and_warned_of(monkeypatch, caplog, place):
    monkeypatch.setattr(memory_layout, place, getattr(memory_layout, place) + 1)
    assert access_selection.select_access.__wrapped__() is access.SpaceAccess
    assert len(caplog.records) == 1
    assert "is not where it should be" in caplog.text


@pytest.mark.parametrize(
    "level", [one_door(PUSHING_CROWD, WHEELCHAIR_USERS, is_open=False), stairwell(UPSTAIRS)]
)
def test_the_public_interface_gives_the_same_run_and_can_take_one_over(
    level, monkeypatch, tmp_path
):
    direct = ran(level, 3)
    assert direct.people()["peak_load_n"].max() > 50
    monkeypatch.setattr(
        "systems.physics.pymunk_space.space.select_access", lambda: access.SpaceAccess
    )
    monkeypatch.setattr("evacgame.replay.recorder.CHECKPOINT_TICKS", 20)
    with Simulation(level) as public:
        public.record(tmp_path / "run.evac")
        public.run(3)
    with take_over(tmp_path / "run.evac", 2.5) as branch:
        branch.run(3)
    assert public.state_hash() == branch.state_hash() == direct.state_hash()


def test_contacts_are_read_as_pymunk_reports_them():
    """Stack two bodies of 10 kg on the ground, under a gravity of 10 m/s², in steps of 0.05 s."""
    space, bodies = pymunk.Space(), [pymunk.Body(10, 1) for _ in range(2)]
    space.gravity = 0, -10
    space.add(pymunk.Segment(space.static_body, (-5, 0), (5, 0), 0))
    for n, body in enumerate(bodies):
        body.position = 0, 0.99 + 1.98 * n
        space.add(body, pymunk.Circle(body, 1))
    for _ in range(40):
        space.step(0.05)
    addresses, pressed = np.array([memory_layout.address_of(b._body) for b in bodies]), np.zeros(2)
    contacts.sum_contacts(addresses, np.arange(2, dtype=np.int32), pressed)
    assert pressed == pytest.approx([300, 100], abs=0.1)
    expected = [[0, 1, 0, 10, 0], [1, 2, 0, 5, 0]]
    assert contacts.impulses_of(space) == pytest.approx(np.array(expected), abs=0.01)
