import numpy as np
import pytest

from components.parameters.health import InjuryParameters
from evacgame import Simulation, System
from systems.health.injury import time_to_asphyxia
from tests.helpers import STAYS, box, hall, one_door, ran


class ApplyLoad(System):
    """Holds the first person under a steady load until a time."""

    def __init__(self, load, until):
        self.load, self.until = load, until

    def process(self, world):
        world.people.bodies.load[0] = self.load if world.time < self.until else 0


def state_after_load(load, seconds):
    """Return the injury and outcome of a person who has borne a load for some seconds."""
    still = {"positions": [[5, 5], [9, 9]], "premovement": STAYS, "profile": "usual"}
    simulation = Simulation(hall(still, profiles=[{"id": "usual", "tolerance": 1}]))
    simulation.add_system(ApplyLoad(load, seconds), after="physics")
    simulation.run(seconds + 0.5)
    return simulation.people()["injury"][0], simulation.people()["outcome"][0]


def test_the_dose_law_passes_through_hopkins_s_two_fatal_loads():
    assert time_to_asphyxia(1112.0, InjuryParameters()) == pytest.approx(300)
    assert time_to_asphyxia(6227.0, InjuryParameters()) == pytest.approx(15, abs=0.1)


@pytest.mark.parametrize(
    ("load", "seconds", "state"),
    [
        (600, 60, ("none", "inside")),
        (6227, 1, ("none", "inside")),
        (6227, 4, ("minor", "inside")),
        (6227, 14, ("severe", "inside")),
        (6227, 16, ("severe", "dead")),
    ],
)
def test_load_injures_and_then_kills(load, seconds, state):
    assert state_after_load(load, seconds) == state


@pytest.mark.parametrize(("speed", "falls"), [(1.5, False), (4.9, True)])
def test_a_hard_shove_fells_and_the_fallen_get_up(speed, falls):
    simulation = Simulation(hall({"positions": [[5, 5], [5.42, 5]], "facing": 0}, events=[]))
    simulation.world.people.bodies.velocity[0] = (speed, 0)
    simulation.run(0.5)
    assert simulation.people()["fallen"].any() == falls
    simulation.run(15)
    assert not simulation.people()["fallen"].any()


def through_doorway(urge, casualties):
    lying = {"positions": [[16, 6]] * casualties, "injured": 1}
    return ran(
        one_door(
            {"count": 30, "area": box(11, 3, 15, 9), "urge": urge, "shares_identity": 0},
            lying,
            width=0.9,
        ),
        150,
    )


def test_the_calm_step_slowly_over_someone_fallen_and_the_desperate_tread_on_them():
    clear, calm, desperate = through_doorway(0, 0), through_doorway(0, 1), through_doorway(1, 1)
    assert calm.summary()["escaped"] == 30
    assert calm.time > 1.2 * clear.time
    assert calm.people()["peak_load_n"][30] < 50
    assert desperate.people()["peak_load_n"][30] > 400


def test_the_injured_share_cannot_walk_and_the_run_ends_without_them():
    simulation = ran(
        hall({"count": 20, "area": box(10, 1, 20, 11), "injured": 0.25, "shares_identity": 0})
    )
    summary, people = simulation.summary(), simulation.people()
    assert [summary[key] for key in ("escaped", "inside", "injured")] == [15, 5, 5]
    assert summary["evacuation_time"] is None
    assert summary["sim_seconds"] < 60
    assert set(people["injury"][people["outcome"] == "inside"]) == {"severe"}


@pytest.mark.slow
@pytest.mark.parametrize("urge", [0, 1])
def test_at_a_shut_door_only_the_desperate_are_hurt_and_nobody_gets_through(urge):
    crowd = {"count": 300, "area": box(5, 0, 15.8, 12), "urge": urge}
    people = ran(one_door(crowd, is_open=False), 45).people()
    assert people["position"][:, 0].max() < 16
    assert np.any(people["injury"] != "none") == bool(urge)
    assert people["peak_load_n"].max() > 2000 if urge else people["peak_load_n"].max() < 623
