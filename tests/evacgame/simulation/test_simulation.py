import os
import re
import subprocess
import sys

import esper
import numpy as np
import pytest
import shapely

from components.building.gates import Door, Gate
from evacgame import Body, InputError, MentalState, Simulation, System
from tests.helpers import ROOT, box, hall, one_door, ran
from tests.random_levels import random_level

BUSY = one_door(
    {"count": 90, "area": box(8, 1, 15, 11)},
    events=[
        {"at": 0, "do": "scream", "where": [12, 6]},
        {"at": 5, "do": "close", "target": "door"},
    ],
)


@pytest.mark.slow
def test_one_seed_gives_one_hash_in_another_process():
    code = f"from evacgame import Simulation; s = Simulation({BUSY}, 7); "
    code += "s.run(12); print(s.state_hash())"
    environment = {**os.environ, "PYTHONHASHSEED": "123"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert printed.strip() == ran(BUSY, 12, seed=7).state_hash()
    assert printed.strip() != ran(BUSY, 12, seed=8).state_hash()


def test_interleaved_simulations_do_not_disturb_each_other():
    first, second, other = Simulation(BUSY, 7), Simulation(BUSY, 7), Simulation("club")
    other.send("bang", where=(10, 8))
    for _ in range(80):
        first.step(3)
        other.step()
        second.step(3)
    assert first.state_hash() == second.state_hash() == ran(BUSY, 12, seed=7).state_hash()


def test_a_sent_command_is_the_same_as_a_scripted_one():
    simulation = Simulation({**BUSY, "events": []})
    simulation.send("scream", where=np.array([12, 6]))
    simulation.send("close", target="door", at=5)
    simulation.run(12)
    assert simulation.state_hash() == ran(BUSY, 12).state_hash()


@pytest.mark.parametrize(
    ("do", "keys", "says"),
    [
        ("scraem", {}, "did you mean 'scream'"),
        ("close", {"target": "dor"}, "did you mean 'door'"),
        ("bang", {"where": (float("nan"), 0)}, "finite"),
        ("alarm", {"at": 0.5}, "has passed"),
        ("add", {"count": 900, "area": box(1, 1, 2, 2)}, "do not fit"),
    ],
)
def test_a_bad_command_is_refused_and_changes_nothing(do, keys, says):
    simulation = ran(BUSY, 1)
    with pytest.raises(InputError, match=says):
        simulation.send(do, **keys)
    simulation.run(2)
    assert simulation.state_hash() == ran(BUSY, 2).state_hash()


@pytest.mark.parametrize(
    "misuse",
    [
        lambda run: run.step(1.5),
        lambda run: run.step(-1),
        lambda run: run.run(until="5"),
        lambda run: run.add_system(System),
        lambda run: run.add_system(System(), after="steerring"),
        lambda run: Simulation(None),
        lambda run: Simulation(BUSY, seed=-1),
    ],
)
def test_misusing_the_api_raises_an_input_error(misuse):
    with pytest.raises(InputError):
        misuse(Simulation(BUSY))


def test_added_people_hear_the_ringing_alarm_and_are_counted():
    level = hall({"positions": [[22, 6]]})
    level["events"].append({"at": 10, "do": "add", "count": 5, "area": box(1, 1, 4, 4)})
    simulation = ran(level)
    assert simulation.summary()["escaped"] == simulation.summary()["people"] == 6
    assert simulation.people()["crowd"].tolist() == ["crowd-0"] + ["added"] * 5


def test_people_and_doors_are_entities_and_a_users_system_can_change_them():
    class Frighten(System):
        def process(self, world):
            for _, (body, mind) in esper.get_components(Body, MentalState):
                mind.threshold = 0.7
                mind.fear = 0.5 if body.position[0] < 5 else 0.0

    simulation = Simulation(one_door({"positions": [[2, 2], [9, 2]]}, events=[]))
    simulation.add_system(Frighten(), after="contagion")
    simulation.step(4)
    assert simulation.people()["fear"].tolist() == [0.5, 0]
    assert simulation.people()["urge"] == pytest.approx([0.5 * 0.3 / 0.5, 0])
    assert [gate.id for _, (gate, _) in esper.get_components(Gate, Door)] == ["door"]


def test_closing_a_run_frees_its_esper_world():
    before = set(esper.list_worlds())
    with Simulation(BUSY) as simulation:
        simulation.step()
    assert set(esper.list_worlds()) <= before
    assert simulation.summary()["people"] == 90


def test_a_level_in_map_coordinates_runs_just_as_well():
    def moved(node):
        if isinstance(node, dict):
            return {key: moved(value) for key, value in node.items()}
        if isinstance(node, list) and node and not isinstance(node[0], list | dict):
            return [node[0] + 32_500_000, node[1] + 5_700_000]
        return [moved(item) for item in node] if isinstance(node, list) else node

    level = one_door({"count": 60, "area": box(8, 1, 15, 11)})
    near, far = (ran(each).summary()["evacuation_time"] for each in (level, moved(level)))
    assert far == pytest.approx(near, rel=0.15)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_on_random_plans_all_are_accounted_for_none_cross_a_wall_and_all_get_out(seed):
    simulation = Simulation(random_level(seed), seed)
    people, walkable = simulation.world.people, simulation.level.site.floors[0].walkable
    total, inside, moves = simulation.level.people, people.inside(), []
    while not simulation.finished:
        before = people.bodies.position[inside]
        simulation.step()
        moves.append(np.stack([before, people.bodies.position[inside]], axis=1))
        inside = people.inside()
        assert len(inside) + np.count_nonzero(people.persons.exit >= 0) == total
    shapely.prepare(walkable)
    steps = np.concatenate(moves)
    # No step is this long, so one that starts further from a wall cannot cross it.
    assert np.linalg.norm(steps[:, 1] - steps[:, 0], axis=1).max() < 0.4
    assert shapely.contains_xy(walkable, *steps[:, 1].T).all()
    close = ~shapely.contains_xy(walkable.buffer(-0.4), *steps[:, 0].T)
    assert shapely.contains(walkable, shapely.linestrings(steps[close])).all()
    assert simulation.summary()["escaped"] == total


@pytest.mark.slow
@pytest.mark.parametrize("name", ["club", "lecture-hall"])
def test_bundled_levels_empty(name):
    assert ran(name).summary()["inside"] == 0


@pytest.mark.slow
def test_the_documented_examples_run(tmp_path, monkeypatch, capsys):
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example, {})
        assert capsys.readouterr().out
    assert (tmp_path / "club.evac").exists()
