"""Giving someone's body the size of the chair, the bed or the sheet that they are in."""

import numpy as np

from components.arrays import Floats, Ints
from components.people.body import Bodies
from components.people.injury import Injuries
from components.people.procedure import AID_SIZES, Aid
from components.people.tables import People

ARM_LENGTH = 0.2  # m between a handler's chest and what they hold
SHEET_OVERHANG = 0.7  # m between a handler and the middle part of a mattress
# The columns that `fit_body_to_aid` writes.
RESHAPING = (
    Bodies.radius, Bodies.torso_radius, Bodies.shoulder_radius, Bodies.mass, Bodies.wheelchair,
    Injuries.fallen,
)  # fmt: skip


def fit_body_to_aid(people: People, row: int) -> None:
    """Reshape a body. A bed's length lies along the line of the body's shoulders."""
    bodies, size = people.bodies, AID_SIZES[Aid(people.procedures.aid[row])]
    bodies.radius[row], bodies.mass[row] = size.half_length, size.mass
    bodies.torso_radius[row] = size.half_width
    is_round = size.half_length == size.half_width
    bodies.shoulder_radius[row] = size.half_width * (0.9 if is_round else 1.0)
    bodies.wheelchair[row], people.injuries.fallen[row] = True, False


def spacing_in_file(people: People, rows: Ints) -> Floats:
    """Return the m that each follower keeps behind their leader. A bed's is from its end circle."""
    bodies, procedures = people.bodies, people.procedures
    leaders = procedures.led_by[rows]
    on_sheet = (procedures.aid[rows] == int(Aid.SHEET)) | (
        procedures.aid[leaders] == int(Aid.SHEET)
    )
    gap = np.where(on_sheet, SHEET_OVERHANG, ARM_LENGTH)
    return np.asarray(bodies.torso_radius[rows] + bodies.torso_radius[leaders] + gap)
