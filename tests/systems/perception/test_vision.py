import pytest

from components.people.perception import Cue
from tests.helpers import STAYS, box, hall, one_door, ran


@pytest.mark.parametrize(
    ("x", "facing", "floor", "sees"),
    [
        (30, 0, {}, True),
        (30, 180, {}, False),
        (10, 0, {}, False),  # 39 m off
        (30, 0, {"obstacles": [box(32, 2, 33, 10)]}, False),
        (30, 0, {"furniture": [box(32, 2, 33, 10)]}, True),
    ],
)
def test_an_exit_is_seen_in_range_in_the_cone_and_unhidden(x, facing, floor, sees):
    watcher = {"positions": [[x, 6]], "facing": facing, "knows": []}
    simulation = ran(hall(watcher, size=(50, 12), floor=floor, events=[]), 5)
    assert simulation.world.people.perceptions.knows_exit[0, 0] == sees


def test_a_shut_door_is_seen_and_hides_what_is_behind_it():
    watchers = [{"positions": [[10, y]], "facing": f, "knows": []} for y, f in ((6, 0), (4, 180))]
    senses = ran(one_door(*watchers, is_open=False, events=[]), 2).world.people.perceptions
    assert senses.believed_shut[:, 0].tolist() == [True, False]
    assert not senses.knows_exit.any()


@pytest.mark.parametrize(("walls", "cue"), [([], Cue.OTHERS_FLEEING), ([[[6, 8], [24, 8]]], 0)])
def test_seeing_someone_flee_alerts_unless_a_wall_is_between(walls, cue):
    # The alarm is audible only within 3.2 m.
    runner, watcher = {"positions": [[8, 3]]}, {"positions": [[14, 11]], "facing": -90}
    level = hall(
        runner,
        {**watcher, "premovement": STAYS},
        floor={"background": 90, "walls": walls},
        events=[{"at": 0, "do": "alarm", "where": [8, 2]}],
    )
    assert ran(level, 15).world.people.perceptions.cue.tolist() == [Cue.ALARM, cue]


def test_density_is_that_of_an_even_crowd():
    grid = [[4 + 0.5 * i, 2 + 0.5 * j] for i in range(15) for j in range(15)]
    simulation = ran(hall({"positions": grid, "facing": 45}, events=[]), 1)
    assert simulation.world.people.perceptions.density[7 * 15 + 7] == pytest.approx(4, rel=0.1)
