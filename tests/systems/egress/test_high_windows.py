import numpy as np
import pytest

from components.building.exits import Window
from components.parameters.egress import WindowParameters
from components.people.injury import Harm
from evacgame import Simulation
from evacgame.ui.game.hud.inspector import describe_mind
from evacgame.ui.game.sources.live_run import LiveRun
from levels.loading.level import load_level
from systems.egress.windows import chance_of_death
from tests.helpers import ALARM, box, one_door, ran, track


def shut_in(*events, **keys):
    """Four people in smoke behind a shut door, with a window near them."""
    crowd = {"count": 4, "area": box(3, 1, 7, 3), "facing": -90, "incapacitated_at": 100}
    window = {"id": "window", "line": [[4, 0], [6, 0]], "breaks_in": 2, "climb": 1, **keys}
    events = [ALARM, {"at": 0, "do": "smoke", "extinction": 0.7}, *events]
    return one_door(crowd, is_open=False, windows=[window], events=events, duration=200)


def test_a_window_is_as_high_as_its_floor_is_above_the_street():
    level = shut_in()
    level["floors"].append({"id": "top", "walkable": box(0, 0, 9, 9), "elevation": 9})
    level["windows"].append({"id": "high", "floor": "top", "line": [[4, 0], [6, 0]]})
    assert [w.drop for w in load_level(level).site.entities.all(Window)] == [0, 9]


def test_people_climb_out_of_a_low_window_unhurt():
    summary = ran(shut_in(drop=4.5)).summary()
    assert (summary["escaped"], summary["injured"]) == (4, 0)


def test_people_wait_at_a_high_window_until_a_ladder_comes():
    simulation = ran(shut_in(drop=9, ladder_at=80), 79)
    assert simulation.summary()["escaped"] == 0
    assert simulation.people()["position"][:, 1].max() < 1.5
    assert describe_mind(LiveRun(simulation, None).scene(), 0)[0] == "Waiting at a window"
    simulation.run()
    assert (simulation.summary()["escaped"], simulation.summary()["injured"]) == (4, 0)


@pytest.mark.parametrize(("drop", "least_dead"), [(9, 0), (60, 4)])
def test_whoever_drops_from_unbearable_heat_is_badly_hurt(drop, least_dead):
    heat = {"at": 50, "do": "smoke", "extinction": 0.7, "temperature": 200}
    simulation = ran(shut_in(heat, drop=drop))
    injuries = simulation.world.people.injuries
    assert injuries.dropped.tolist() == [drop] * 4
    assert injuries.harm.tolist() == [Harm.SEVERE] * 4
    assert simulation.summary()["dead"] >= least_dead
    assert f"ropped {drop} m" in describe_mind(LiveRun(simulation, None).scene(), 0)[1]


@pytest.mark.parametrize(("feet", "share"), [(48, 0.5), (84, 0.9)])
def test_the_chance_of_death_follows_the_published_heights(feet, share):
    assert chance_of_death(feet * 0.3048, WindowParameters()) == pytest.approx(share, abs=0.01)


def test_a_ladder_is_used_without_smoke_by_people_who_have_no_other_way():
    level = shut_in(drop=9, ladder_at=10) | {"events": [ALARM]}
    level["crowds"][0]["area"] = box(10, 1, 14, 3)
    level["windows"][0]["line"] = [[12, 0], [14, 0]]
    assert ran(level, 40).summary()["exits"]["window"] == 4


def test_someone_who_comes_to_a_burning_doorway_from_the_side_turns_back_at_a_distance():
    fire = {"at": 0, "do": "fire", "where": [16.7, 6], "growth": "steady", "peak": 2500}
    crowd = {"positions": [[10.9, 3.6], [11.1, 8.2]], "incapacitated_at": 100}
    paths = track(Simulation(one_door(crowd, width=1, events=[ALARM, fire])), 8)
    assert np.linalg.norm(paths - (16, 6), axis=2).min() > 2


def test_people_who_are_cut_off_keep_away_from_a_burning_door():
    fire = {"at": 0, "do": "fire", "where": [16.7, 6], "growth": "steady", "peak": 2500}
    crowd = {"count": 8, "area": box(8, 1, 12, 11), "incapacitated_at": 100}
    simulation = Simulation(one_door(crowd, width=1, events=[ALARM, fire]))
    paths = track(simulation, 70)  # Each thinks of the door again within 60 s.
    assert np.linalg.norm(paths - (16, 6), axis=2).min() > 2
    assert simulation.summary()["stalls"] == 0
