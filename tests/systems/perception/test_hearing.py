import math

import numpy as np
import pytest

from components.people.perception import Cue
from components.resources.sounds import Sound
from evacgame import Simulation
from systems.perception.hearing.acoustics import sound_levels
from tests.helpers import STAYS, box, hall, one_door, ran


def levels_at(level, where):
    world = Simulation(level).world
    rows = world.people.inside()
    sound, p = Sound(Cue.ALARM, 0, where), world.parameters.hearing
    return sound_levels(world.layout, world.people.bodies, sound, rows, np.zeros(len(rows)), p)


def test_the_level_falls_six_decibels_for_each_doubling():
    level = hall({"positions": [[2, 6], [3, 6], [5, 6], [11, 6]]})
    assert levels_at(level, (1.0, 6.0)) == pytest.approx([100, 93.98, 87.96, 80], abs=0.01)


@pytest.mark.parametrize(("is_open", "expected"), [(True, 80), (False, 60)])
def test_a_shut_door_takes_twenty_decibels(is_open, expected):
    level = one_door({"positions": [[21, 6]]}, is_open=is_open)
    assert levels_at(level, (11.0, 6.0)) == pytest.approx([expected], abs=0.01)


def test_a_wall_takes_forty_four_decibels():
    level = one_door({"positions": [[21, 2]]}, is_open=False)
    assert levels_at(level, (11.0, 2.0)) == pytest.approx([80 - 44], abs=0.01)


def test_sound_goes_round_through_an_open_doorway():
    level = one_door({"positions": [[21, 2]]})
    round_the_jamb = 2 * math.hypot(5, 3.4)
    expected = 100 - 20 * math.log10(round_the_jamb) - 10
    assert levels_at(level, (11.0, 2.0)) == pytest.approx([expected], abs=0.3)


def test_only_those_who_hear_it_above_the_background_are_alerted():
    # 100 dB at 1 m falls to the background of 70 dB at 31.6 m.
    crowd = {"positions": [[31, 2], [35, 2]], "premovement": STAYS}
    alarm = {"at": 0, "do": "alarm", "where": [1, 2]}
    level = hall(crowd, size=(50, 4), floor={"background": 70}, events=[alarm])
    assert ran(level, 3).world.people.perceptions.alerted_at.tolist() == [0, math.inf]


def test_a_ringing_alarm_is_heard_once_the_door_opens():
    events = [{"at": 0, "do": "alarm", "where": [1, 6]}, {"at": 5, "do": "open", "target": "door"}]
    level = one_door({"positions": [[21, 6]]}, is_open=False, events=events)  # 54 dB, under 55
    assert ran(level).people()["started_s"][0] == pytest.approx(5, abs=0.2)


def test_a_scream_frightens_by_distance():
    crowd = {"positions": [[5, 6], [4, 9], [14, 6]], "premovement": STAYS}
    simulation = ran(hall(crowd, events=[{"at": 0, "do": "scream", "where": [4, 6]}]), 0.05)
    # (level - 72) / 30, at 100, 90.5 and 80 dB, and at most 0.9.
    assert simulation.people()["fear"] == pytest.approx([0.9, 0.615, 0.267], abs=0.02)


def test_sound_stays_on_its_floor_but_a_general_alarm_reaches_all():
    bang = {"at": 0, "do": "bang", "where": [4, 6]}
    level = hall({"positions": [[5, 6]]}, {"positions": [[5, 6]], "floor": "upper"})
    level["events"] = [bang, {"at": 4, "do": "alarm"}]
    level["floors"].append({"id": "upper", "walkable": box(0, 0, 24, 12)})
    level["exits"].append({"id": "stair", "floor": "upper", "area": box(0, 0, 1, 12)})
    people = ran(level).people()
    assert people["started_s"] == pytest.approx([0, 4], abs=0.2)
    assert people["exit"].tolist() == ["east", "stair"]
