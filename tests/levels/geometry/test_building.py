import pytest

from evacgame import InputError, load_level
from tests.helpers import SWITCHBACK, box, storeys

STAIR = {"id": "s", "to": "1", "path": SWITCHBACK, "width": 1.3}
LIFT = {"id": "l", "area": box(8, 12, 10, 14), "door": [[8.5, 12], [9.5, 12]]}
UPSTAIRS = {"id": "c", "floor": "1", "positions": [[5, 5]]}
STREAM = {"id": "s", "count": 5, "area": box(2, 2, 4, 4), "rate": 1}
MISTAKES = [
    ({"stairs": [{**STAIR, "to": "attic"}]}, "stairs.s.to: unknown floor 'attic'"),
    ({"stairs": [{**STAIR, "form": "0"}]}, "did you mean 'from'?"),
    ({"stairs": [{**STAIR, "to": "0"}]}, "give its `rise`"),
    ({"stairs": [{**STAIR, "rise": 3}]}, "their `elevation` gives the rise"),
    ({"stairs": [{**STAIR, "width": 2}]}, "its flights overlap"),
    ({"stairs": [{**STAIR, "path": [[5, 5], [5, 5]]}]}, "too short for a flight"),
    ({"stairs": [{**STAIR, "path": [[5, 5], [6, 5]]}]}, "climbs 3 m in 1.0 m"),
    ({"stairs": [{**STAIR, "path": [[18, 5], [24, 5]]}]}, "floor '1' has nothing to walk on"),
    ({"stairs": [STAIR, {**STAIR, "id": "t"}]}, "on the end of another stair"),
    ({"stairs": [STAIR], "ramps": [STAIR]}, "the id 's' is used twice"),
    ({"ramps": [STAIR]}, "needs at least 8.6 m"),
    ({"escalators": [{**STAIR, "to": "0"}]}, "leads to another floor"),
    ({"escalators": [STAIR], "crowds": [UPSTAIRS]}, "cannot reach any exit"),
    ({"stairs": [STAIR], "crowds": [{"id": "c", "positions": [[14.5, 1]]}]}, "is on a stair"),
    ({"lifts": [{**LIFT, "door": [[8, 11], [9, 11]]}]}, "along an edge of the car"),
    ({"lifts": [{**LIFT, "door": [[8, 14], [9, 14]]}]}, "nothing to walk on in front"),
    ({"lifts": [{**LIFT, "floors": ["0"]}]}, "two floors or more"),
    ({"lifts": [{**LIFT, "capacity": 30}]}, "30 people do not fit"),
    ({"doors": [{"id": "d", "line": [[5, 0], [5, 1]], "swings_to": [5, 3]}]}, "in line with"),
    ({"profiles": [{"id": "adult"}]}, "there is a profile 'adult' already"),
    ({"profiles": [{"id": "a", "like": "a"}]}, "unknown profile 'a'"),
    ({"profiles": [{"id": "a", "like": {"adult": 0}}]}, "a share above 0"),
    ({"profiles": [{"id": "a", "like": {"adult": "half"}}]}, "'adult': expected a number"),
    ({"streams": [{**STREAM, "rate": 0}]}, "streams.s.rate"),
    ({"streams": [{**STREAM, "count": 100_000}, {**STREAM, "id": "t"}]}, "more than the limit"),
]


@pytest.mark.parametrize(("keys", "message"), MISTAKES)
def test_a_mistake_is_named(keys, message):
    with pytest.raises(InputError) as refused:
        load_level(storeys(**keys))
    assert message in str(refused.value)


def test_a_stair_s_keys_can_be_set_by_its_id():
    level = load_level(storeys(stairs=[STAIR]), {"stairs.s.width": 1.0})
    assert level.site.building.stairs[0].width == 1.0
