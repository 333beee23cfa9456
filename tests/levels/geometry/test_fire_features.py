import pytest

from components.building.exits import Window
from evacgame import InputError, load_level
from tests.helpers import box, hall, one_door

FIRE = {"at": 5, "do": "fire", "where": [4, 6]}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"events": [FIRE | {"where": [40, 6]}]}, "events.1.where: .*outside the floor"),
        ({"events": [FIRE | {"fuel": "woood"}]}, "did you mean 'wood'"),
        ({"events": [FIRE | {"growth": "quick"}]}, "events.1.growth: unknown growth"),
        ({"events": [FIRE] * 201}, "limit of 200 fires"),
        ({"events": [FIRE, {"at": 1, "do": "extinguish", "target": "fire-1"}]}, "unknown fire"),
        ({"events": [{"at": 0, "do": "smoke", "area": box(50, 0, 51, 1)}]}, "outside floor"),
        (
            {"combustibles": [{"id": "c", "area": box(50, 0, 51, 1)}]},
            "combustibles.c.area: .*outside",
        ),
        ({"detectors": [{"id": "d", "where": [4, 20]}]}, "detectors.d.where: .*outside"),
        ({"events": [{"at": 0, "do": "extinguish", "radius": 2}]}, "needs a place"),
        ({"fuels": [{"id": "wood"}]}, "there is a fuel 'wood' already"),
        ({"windows": [{"id": "w", "line": [[4, 6], [5, 6]]}]}, "windows.w.line: .*no outer wall"),
        ({"windows": [{"id": "w", "line": [[16, 1], [16, 2]]}]}, "no outer wall"),
        ({"windows": [{"id": "w", "line": [[4, 0], [4.2, 0]]}]}, "no body fits"),
        ({"windows": [{"id": "door", "line": [[4, 0], [5, 0]]}]}, "used twice"),
    ],
)
def test_a_mistake_about_fire_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        load_level(one_door(**keys))


def test_a_window_drawn_on_the_walls_outer_face_is_moved_to_its_inner_one():
    level = load_level(hall(windows=[{"id": "w", "line": [[4, -0.3], [5, -0.3]]}]))
    (window,) = level.site.entities.all(Window)
    assert [y for _, y in window.line] == pytest.approx([0, 0], abs=0.011)
