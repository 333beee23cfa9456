import numpy as np
import pytest

from evacgame import InputError, Simulation, load_level
from evacgame.cli.headless import explain_people_inside
from levels.schema.premovement import parse_premovement
from tests.helpers import ALARM, STAYS, box, hall, ran


def screened(*crowds, events, **keys):
    """Return a hall with an exit behind a screen at each end. CROWD is nearer the east one."""
    walls = [[[2, 0], [2, 10.5]], [[22, 0], [22, 10.5]]]
    level = hall(*crowds, floor={"walls": walls}, events=events, **keys)
    level["exits"] = [
        {"id": "east", "area": box(22, 0, 24, 1)},
        {"id": "west", "area": box(0, 0, 2, 1)},
    ]
    return level


CROWD = {"count": 30, "area": box(13, 2, 20, 8), "premovement": 20}
RUMOUR = {"at": 0, "do": "rumour", "where": [13, 2], "says": "blocked", "about": "east"}


def test_a_false_rumour_spreads_and_turns_a_crowd():
    assert ran(screened(CROWD, events=[ALARM])).summary()["exits"]["east"] == 30
    assert ran(screened(CROWD, events=[ALARM, RUMOUR])).summary()["exits"]["west"] > 20
    silent = {**CROWD, "behaviours": {"tell": 0}}
    assert ran(screened(silent, events=[ALARM, RUMOUR])).summary()["exits"]["west"] < 10


def test_whoever_sees_the_exit_does_not_believe_the_rumour():
    level = hall({**CROWD, "facing": 0, "premovement": 1}, events=[ALARM, RUMOUR])
    level["exits"].append({"id": "west", "area": box(0, 0, 1, 12)})
    assert ran(level).summary()["exits"] == {"east": 30, "west": 0}


def test_a_false_rumour_about_the_only_exit_traps_nobody():
    level = screened({**CROWD, "count": 10}, events=[ALARM, RUMOUR])
    level["exits"].pop()
    assert ran(level, 120).summary()["escaped"] == 10


def test_a_rumour_of_danger_alerts_by_word_of_mouth():
    rumour = {"at": 0, "do": "rumour", "where": [13, 2], "says": "danger"}
    level = hall(
        {**CROWD, "premovement": STAYS},
        events=[rumour],
        model={"constants": {"contagion": {"scream_rate": 0}}},
    )
    simulation = ran(level, 0.1)
    alerted_at = simulation.world.people.perceptions.alerted_at
    assert 0 < np.isfinite(alerted_at).sum() < 15
    simulation.run(20)
    assert np.isfinite(alerted_at).all()


@pytest.mark.parametrize(
    "words", [{"says": "leave", "about": "west"}, {"says": "blocked", "about": "east"}]
)
def test_a_loudspeaker_directs_or_informs(words):
    events = [ALARM, {"at": 15, "do": "announce", **words}]
    assert ran(screened(CROWD, events=events)).summary()["exits"]["west"] >= 0.7 * 30


def test_a_loudspeaker_tells_strangers_of_an_exit():
    news = {"at": 0, "do": "announce", "says": "open", "about": "west"}
    strangers = {**CROWD, "count": 5, "knows": [], "premovement": 2}
    assert ran(screened(strangers, events=[ALARM, news])).summary()["exits"]["west"] == 5


def test_a_call_for_calm_lowers_fear():
    crowd, bang = {**CROWD, "premovement": STAYS}, {"at": 0, "do": "bang", "where": [12, 5]}
    calm = {"at": 5, "do": "announce", "says": "calm"}
    assert ran(hall(crowd, events=[bang]), 20).people()["fear"].min() > 0.7
    assert ran(hall(crowd, events=[bang, calm]), 20).people()["fear"].max() < 0.3


def test_after_an_all_clear_people_stay_until_the_next_alarm():
    level = hall(
        {"count": 20, "area": box(1, 1, 6, 11)}, events=[ALARM, {"at": 3, "do": "all-clear"}]
    )
    simulation = ran(level, 5)
    stopped = simulation.people()["position"]
    simulation.run(20)
    assert np.abs(simulation.people()["position"] - stopped).max() < 0.05
    assert explain_people_inside(simulation.world) == ["Stayed after the all clear: 20."]
    simulation.send("alarm")
    simulation.run()
    assert simulation.summary()["escaped"] == 20
    assert simulation.people()["started_s"].max() < 1


@pytest.mark.parametrize(
    ("events", "start"),
    [
        ([ALARM], 20),
        ([{**ALARM, "voice": True}], 10),
        ([ALARM, {"at": 8, "do": "alarm", "voice": True}], 14),  # half of the 12 s that were left
        ([{**ALARM, "voice": True}, {"at": 2, "do": "announce", "says": "leave"}], 10),
    ],
)
def test_a_voice_halves_what_is_left_of_a_delay_once(events, start):
    people = ran(hall({"positions": [[5, 5]], "premovement": 20}, events=events), 21).people()
    assert people["started_s"][0] == pytest.approx(start, abs=0.25)


@pytest.mark.parametrize(("building", "median"), [("office", 102), ("theatre", 53), ("shop", 120)])
def test_presets_have_their_published_medians(building, median):
    assert parse_premovement(building).bell.values(np.array([0.5]))[0] == pytest.approx(
        median, abs=1
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"events": [{**RUMOUR, "about": "eats"}]}, "events.1.about: unknown exit 'eats'"),
        ({"events": [{**RUMOUR, "says": "calm"}]}, "events.1.says: unknown rumour"),
        ({"events": [{"at": 0, "do": "announce", "says": "open"}]}, "say which exit is open"),
        ({"model": {"constants": {"helping": {"sped": 1}}}}, "did you mean 'speed'"),
        ({"model": {"constants": {"helping": {"speed": 0}}}}, "below the least allowed"),
        ({"crowds": [{"id": "a", **CROWD, "premovement": "ofice"}]}, "did you mean 'office'"),
        ({"crowds": [{"id": "a", **CROWD, "believes": {"open": ["x"]}}]}, "unknown exit 'x'"),
    ],
)
def test_mistakes_are_named(keys, words):
    with pytest.raises(InputError, match=words):
        load_level({**hall(), **keys})


def test_a_blast_injures_by_distance_and_not_through_walls():
    people = {"positions": [[6, 6], [8, 6], [12, 6], [3.5, 6]], "shares_identity": 0}
    level = hall(people, floor={"walls": [[[4, 3], [4, 9]]]}, events=[])
    simulation = Simulation(level)
    simulation.send("blast", where=[5, 6], radius=2)
    simulation.step()
    assert simulation.people()["injury"].tolist() == ["severe", "minor", "none", "none"]
    simulation.run()
    assert simulation.people()["outcome"].tolist() == ["inside", *["escaped"] * 3]
