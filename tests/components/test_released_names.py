"""Every name that version 0.1.0 offered still works. These lists are from its docs."""

import esper
import pytest

import evacgame
from components import released_names
from components.parameters import Parameters
from components.parameters.tunable import TUNABLE, field_name
from evacgame import Simulation, System
from tests.helpers import box, hall

LEVEL = hall({"count": 2, "area": box(1, 1, 4, 4)})
SYSTEMS = (
    "commands", "arrivals", "doors", "lifts", "fire", "smoke", "detectors", "hearing", "vision",
    "touching", "wariness", "telling", "contagion", "grouping", "helping", "decision", "navigation",
    "controlling", "steering", "physics", "climbing", "carrying", "injury", "dose", "windows",
    "leaving",
)  # fmt: skip
# By component: its table, and its fields. After a colon comes the array's name, if that differs.
FIELDS = {
    "Body": ("bodies", "position velocity angle load floor:storey radius mass"),
    "Exposure": ("exposures", "toxic heat limit extinction"),
    "MentalState": ("minds", "fear premovement threshold stress urge"),
    "Belief": ("beliefs", "danger:level optimism emotion intention"),
    "Group": ("groups", "intimacy influence complies first leader size"),
    "Injury": ("injuries", "dose harm fallen"),
    "Person": ("persons", "outcome started left peak_fear peak_load"),
}
CONSTANTS = {
    "contagion": "channel reach sight sight_reach devices attention social_weight own_rate "
    "scream_rate steadying",
    "beliefs": "talk conspicuous adaptation afraid forgetting jading",
    "options": "own_rate sway bias",
    "helping": "speed stair_speed awareness",
    "stress": "hurries_from hurrying",
    "steering": "caution wariness urgent_headway wall_comfort push",
    "smoke": "head cooling detected",
    "dose": "fatal slowing",
    "windows": "smoke thinks_of_it furthest",
    "social_force": "strength range relaxation",
}


def test_each_system_name_puts_a_users_system_in_the_same_place():
    run = Simulation(LEVEL)
    added = [type(f"Mine{n}", (System,), {})() for n in range(len(SYSTEMS))]
    for system, name in zip(added, SYSTEMS, strict=True):
        run.add_system(system, after=name)
    order = [system.name.replace("-", "") for system in run.systems]
    assert [system for system in run.systems if system in added] == added
    for system, name in zip(added, SYSTEMS, strict=True):
        before = order[run.systems.index(system) - 1]
        assert before == released_names.SYSTEMS.get(name, name).replace("-", "")
    assert {*released_names.SYSTEMS} <= {*SYSTEMS}


@pytest.mark.parametrize("name", ["CrushFrightens", "Stairs", "Exits"])
def test_a_users_system_is_known_by_its_class_name_in_lower_case(name):
    run, first, second = Simulation(LEVEL), type(name, (System,), {})(), System()
    run.add_system(first)
    run.add_system(second, after=name.lower())
    assert run.systems.index(second) == run.systems.index(first) + 1


@pytest.mark.parametrize("component", FIELDS)
def test_each_field_of_a_component_is_a_cell_of_its_array(component):
    run, (table, fields) = Simulation(LEVEL), FIELDS[component]
    run.step(4)
    (view,) = (view for _, view in esper.get_component(getattr(evacgame, component)) if view.row)
    for name, _, array in (field.partition(":") for field in fields.split()):
        cell = getattr(getattr(run.world.people, table), array or name)[1]
        assert getattr(view, name) == pytest.approx(
            cell[0] if name == "danger" else cell, nan_ok=True
        )


@pytest.mark.parametrize("group", CONSTANTS)
def test_each_key_of_the_constants_sets_a_parameter_of_its_own(group):
    keys = CONSTANTS[group].split()
    values = {key: sum(TUNABLE[group][key]) / 2 + 1e-3 * n for n, key in enumerate(keys, 1)}
    run = Simulation(LEVEL | {"model": {"constants": {group: values}}})
    now, usual = (getattr(p, group)._asdict() for p in (run.world.parameters, Parameters()))
    changed = {name: value for name, value in now.items() if value != usual[name]}
    assert changed == {field_name(group, key): value for key, value in values.items()}
    assert {*released_names.CONSTANTS.get(group, ())} <= {*keys}
