import numpy as np
import pytest

from evacgame import InputError, Simulation
from tests.helpers import box, hall, one_door, ran


def people_of(profile, count=1000, profiles=(), **keys):
    crowd = {"count": count, "area": box(0, 0, 22, 12), "profile": profile, **keys}
    return Simulation(hall(crowd, profiles=list(profiles))).world.people


@pytest.mark.parametrize(
    ("name", "radius", "torso", "walk", "run"),
    [  # MASSEgress, table 4-1
        ("median", 0.25, 0.15, 1.30, 4.27),
        ("male", 0.27, 0.16, 1.35, 4.27),
        ("female", 0.24, 0.14, 1.15, 4.27),
        ("child", 0.21, 0.12, 0.90, 3.40),
        ("elderly", 0.25, 0.15, 0.80, 2.74),
    ],
)
def test_the_five_body_types(name, radius, torso, walk, run):
    people = people_of(name)
    columns = (
        people.bodies.radius,
        people.bodies.torso_radius,
        people.gaits.walk_speed,
        people.gaits.run_speed,
    )
    assert [column.mean() for column in columns] == pytest.approx(
        [radius, torso, walk, run], rel=0.03
    )


def test_the_imo_mix_has_the_means_of_its_table():
    gaits = people_of("imo").gaits
    # The middle of each group's range, weighted by its share.
    means = [gaits.walk_speed.mean(), gaits.down_speed.mean(), gaits.up_speed.mean()]
    assert means == pytest.approx([0.911, 0.613, 0.483], abs=0.015)


def test_a_level_s_own_profiles_mix_in_their_shares_and_a_crowd_has_the_last_word():
    own = [
        {"id": "slow", "speed": 0.5, "up_speed": 0.2},
        {"id": "pair", "like": {"slow": 1, "wheelchair": 1}},
    ]
    people = people_of({"pair": 2, "adult": 3}, 100, own)
    assert (people.bodies.wheelchair.sum(), np.sum(people.gaits.up_speed == 0.2)) == (20, 20)
    assert set(people_of("pair", 10, own, speed=1.1).gaits.walk_speed) == {1.1}


def test_a_wheelchair_cannot_be_put_in_a_row_of_seats():
    rows = {"furniture": [box(2, 2, 10, 3), box(2, 3.45, 10, 4.45)]}
    with pytest.raises(InputError, match="may be wheelchair users"):
        Simulation(hall({"positions": [[5, 3.22]], "profile": "wheelchair"}, floor=rows))
    crowd = {"count": 6, "area": box(1.2, 2, 10, 4), "profile": {"adult": 1, "wheelchair": 1}}
    assert ran(hall(crowd, floor=rows)).summary()["injured"] == 0


def test_the_broadest_person_passes_the_narrowest_gap():
    level = one_door({"positions": [[14, 6]], "profile": "big"}, width=0.41, duration=30)
    assert ran({**level, "profiles": [{"id": "big", "radius": 0.38}]}).summary()["escaped"] == 1
