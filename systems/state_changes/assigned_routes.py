"""Giving up a route that was assigned with `via`."""

import numpy as np

from components.arrays import NONE, Ints
from components.people.tables import People


def abandon_routes(people: People, rows: Ints) -> None:
    """Make people, and the companions whom they lead, give up their assigned routes."""
    via = people.route_choices.via
    if len(rows := rows[via[rows] != NONE]):
        via[rows] = via[np.isin(people.groups.leader, rows)] = NONE
