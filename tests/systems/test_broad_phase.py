"""Our broad phase against pymunk's own, and the layout of its memory that physics relies on."""

import numpy as np
import pymunk
import pytest

from evacgame import Simulation
from systems.physics import contacts, memory
from tests.helpers import box, one_door, stairwell

PRESS = {"count": 150, "area": box(11, 2, 15.8, 10), "urge": 1, "injured": 0.05}
WHEELS = {"count": 4, "area": box(8, 4, 10, 8), "profile": "wheelchair"}
UPSTAIRS = {"count": 80, "floor": "1", "area": box(8, 0.3, 13.5, 5), "urge": 1}


def touching(simulation):
    """The pairs of shapes that the last step found."""
    impulses = simulation.physics.save_state()["impulses"]
    return {(a, b) for a, b, age, *_ in impulses.tolist() if age == 0}


@pytest.mark.parametrize("level", [one_door(PRESS, WHEELS, is_open=False), stairwell(UPSTAIRS)])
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
                found.append(touching(simulation))
        assert found[0] == found[1]
    assert len(found[0]) > 20


def test_a_body_lies_in_memory_as_physics_expects():
    body = pymunk.Body(70, 3)
    body.position, body.velocity, body.force = (1, 2), (3, 4), (5, 6)
    body.angle, body.angular_velocity, body.torque = 7, 8, 9
    doubles = memory.ffi.cast("double *", memory.address_of(body._body))
    pairs = (memory.POSITION, memory.VELOCITY, memory.FORCE)
    places = [*(at + axis for at in pairs for axis in (0, 1)), memory.ANGLE, memory.SPIN]
    assert [doubles[at] for at in (*places, memory.TORQUE)] == [*range(1, 10)]


def test_contacts_are_read_as_pymunk_reports_them():
    """Two of 10 kg, stacked on the ground under a gravity of 10 m/s², for steps of 0.05 s."""
    space, bodies = pymunk.Space(), [pymunk.Body(10, 1) for _ in range(2)]
    space.gravity = 0, -10
    space.add(pymunk.Segment(space.static_body, (-5, 0), (5, 0), 0))
    for n, body in enumerate(bodies):
        body.position = 0, 0.99 + 1.98 * n
        space.add(body, pymunk.Circle(body, 1))
    for _ in range(40):
        space.step(0.05)
    addresses, pressed = np.array([memory.address_of(b._body) for b in bodies]), np.zeros(2)
    contacts.sum_contacts(addresses, np.arange(2, dtype=np.int32), pressed)
    assert pressed == pytest.approx([300, 100], abs=0.1)
    expected = [[0, 1, 0, 10, 0], [1, 2, 0, 5, 0]]
    assert contacts.impulses_of(space) == pytest.approx(np.array(expected), abs=0.01)
