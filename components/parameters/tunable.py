"""The model's constants that a level file may set, by their names there, with each one's range."""

from collections.abc import Mapping
from dataclasses import replace

from components import released_names
from components.parameters import Parameters

TUNABLE: dict[str, dict[str, tuple[float, float]]] = {
    "contagion": {
        "channel": (0, 20),
        "reach": (0.1, 12),
        "sight": (0, 1),
        "sight_reach": (5, 100),
        "devices": (0, 20),
        "attention": (0.01, 100),
        "social_weight": (0, 1),
        "own_rate": (0, 10),
        "scream_rate": (0, 5),
        "steadying": (0, 10),
    },
    "beliefs": {
        "talk": (0, 10),
        "conspicuous": (0, 20),
        "adaptation": (0, 10),
        "afraid": (0, 1),
        "forgetting": (1, 1e6),
        "jading": (1, 1e6),
    },
    "options": {"own_rate": (0.01, 20), "sway": (0, 0.9), "bias": (0, 1)},
    "helping": {"speed": (0.05, 3), "stair_speed": (0.05, 2), "awareness": (1, 50)},
    "stress": {"hurries_from": (0, 1), "hurrying": (0, 0.69)},
    "steering": {
        "caution": (0, 2),
        "wariness": (0, 2),
        "urgent_headway": (0.2, 2),
        "wall_comfort": (0, 0.5),
        "push": (0, 1000),
    },
    "smoke": {"head": (0.3, 3), "cooling": (0, 0.2), "detected": (0.01, 5)},
    "dose": {"fatal": (1, 100), "slowing": (0, 1)},
    "windows": {
        "smoke": (0, 20),
        "thinks_of_it": (0, 5),
        "furthest": (1, 100),
        "max_drop": (0, 1000),
    },
    "route_choice": {
        "sight_range": (1, 500),
        "reconsider_rate": (0, 1),
        "min_saving": (0, 600),
        "max_saving": (0, 600),
        "habit_factor": (1, 10),
    },
    "compliance": {
        "staff_authority": (0, 1),
        "loudspeaker_authority": (0, 1),
        "staff_delay": (0, 600),
        "loudspeaker_delay": (0, 600),
        "repetition_weight": (0, 1),
        "conformity": (0, 1),
    },
    "bodily_fear": {"max_fear": (0, 1), "fall_fear": (0, 1), "witness_share": (0, 1)},
    "social_force": {"strength": (10, 10_000), "range": (0.01, 1), "relaxation": (0.1, 5)},
}


def field_name(group: str, key: str) -> str:
    """Return the name in the code of a parameter that a level file sets under `model.constants`."""
    return released_names.CONSTANTS.get(group, {}).get(key, key)


def with_constants(
    parameters: Parameters, constants: Mapping[str, Mapping[str, float]]
) -> Parameters:
    """Return a copy of some parameters, with a level's `model.constants` applied."""
    groups = {
        group: getattr(parameters, group)._replace(
            **{field_name(group, key): value for key, value in keys.items()}
        )
        for group, keys in constants.items()
    }
    return replace(parameters, **groups)
