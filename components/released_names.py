"""Names that a release offered, and what each is called in the code today.

Programs and levels that use these names must keep working, so an entry is never removed.
"""

# For `Simulation.add_system(after=...)`.
SYSTEMS = {
    "fire": "fire-growth",
    "touching": "collision-detection",
    "wariness": "hazard-perception",
    "telling": "communication",
    "controlling": "player-control",
    "climbing": "stairs",
    "injury": "crush-injury",
    "dose": "fire-dose",
    "leaving": "exits",
}

# For the arrays of `world.people`, by table.
COLUMNS = {"bodies": {"storey": "floor"}}

# For a level's `model.constants`, by group.
CONSTANTS = {
    "contagion": {
        "channel": "voice_strength",
        "reach": "voice_range",
        "sight": "sight_strength",
        "sight_reach": "sight_range",
        "devices": "device_strength",
        "steadying": "staff_calming_rate",
    },
    "beliefs": {
        "talk": "voice_share",
        "conspicuous": "terror_weight",
        "adaptation": "adaptation_rate",
        "afraid": "fear_threshold",
        "forgetting": "forgetting_time",
        "jading": "habituation_time",
    },
    "options": {"sway": "intention_weight"},
    "helping": {"awareness": "awareness_range"},
    "stress": {"hurries_from": "hurry_threshold", "hurrying": "max_hurry"},
    "steering": {
        "caution": "crowd_slowing",
        "wariness": "crowd_slowing_squared",
        "push": "push_force",
        "wall_comfort": "wall_clearance",
    },
    "smoke": {"head": "head_height", "cooling": "heat_transfer", "detected": "detector_extinction"},
    "dose": {"fatal": "fatal_dose", "slowing": "smoke_slowing"},
    "windows": {
        "smoke": "smoke_threshold",
        "thinks_of_it": "choice_rate",
        "furthest": "max_distance",
    },
}
