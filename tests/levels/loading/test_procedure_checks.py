"""Warnings about a procedure that cannot work."""

import re
import tomllib

import pytest

from evacgame import InputError, load_level
from levels.loading.procedure_checks import find_procedure_warnings
from tests.helpers import ALARM, ROOT, box, in_rooms, ran, ward

CARERS = {"positions": [[18, 5], [19, 5]], "duty": "assist"}


def warnings_of(level):
    return dict(find_procedure_warnings(load_level(level)))


def test_a_sound_procedure_has_no_warning():
    assert not warnings_of(ward(in_rooms(0, 1, needs="bed"), CARERS))


def test_people_in_need_with_no_staff_are_named():
    assert "nobody will move" in warnings_of(ward(in_rooms(0, needs="chair")))["crowds", 0, "needs"]


def test_a_bed_that_fits_no_door_is_named():
    found = warnings_of(ward(in_rooms(0, needs="bed"), CARERS, door_width=0.8))
    assert "cannot reach a refuge" in found["crowds", 0, "needs"]


def test_a_refuge_that_is_too_small_is_named():
    level = ward(in_rooms(0, 1, 2, needs="bed"), CARERS)
    level["zones"][3]["area"] = box(20, 1, 22, 3)
    assert "7.2 of 4.0 m²" in warnings_of(level)["zones", 3, "area"]  # A bed takes 2.4 m².


def test_a_refuge_that_no_wheelchair_can_reach_is_named():
    level = ward(in_rooms(0, needs="chair"), CARERS | {"positions": [[12, 5]]})
    level["doors"][3]["line"] = [[16, 4.4], [16, 5]]
    assert "no wheelchair can reach it" in warnings_of(level)["zones", 3]


def test_an_unknown_zone_is_refused():
    with pytest.raises(InputError, match="attic"):
        load_level(ward(in_rooms(0), events=[ALARM | {"zones": ["attic"]}]))


@pytest.mark.slow
def test_the_example_in_the_manual_shelters_both_residents():
    page = (ROOT / "docs" / "procedures.md").read_text("utf-8")
    level = tomllib.loads(re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1])
    assert not warnings_of(level)
    assert ran(level).summary()["sheltered"] == 3  # The carer stays with them.
