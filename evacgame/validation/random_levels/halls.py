"""A generator of halls with several openings to a street, each with and without one of them."""

from random import Random

import numpy as np
from shapely import Geometry, box

from evacgame.validation.case import Document
from evacgame.validation.level_builders import one_floor_level

STREET_WIDTH = 6.0  # m
WIDTHS = (0.7, 0.8, 1.0, 1.2, 1.6, 2.0)  # m
SPACING = 3.0  # m between the places along a wall where an opening may be


def random_hall(number: int, with_extra: bool) -> Document:
    """Return the random hall with this number, with or without its last opening.

    The hall is convex, so everyone can see every opening. An opening is a door or an unmarked gap.
    Each has an exit of its own, or else they all lead to a street that has one.
    """
    random = Random(number)
    length, depth = random.choice((12, 18, 24)), random.choice((9, 12, 15))
    places = [(x, y) for y in (0, depth) for x in np.arange(SPACING / 2, length, SPACING).tolist()]
    openings = [
        (x, y, random.choice(WIDTHS), random.random() < 0.5)
        for x, y in random.sample(places, random.randint(2, 4))
    ]
    has_street, count = random.random() < 0.5, random.randint(60, 160)
    crowded = random.choice((length / 2, length))
    count = min(count, int(2 * crowded * depth))

    walkable: list[Geometry] = [box(0, 0, length, depth)]
    exits, doors = {}, []
    for n, (x, y, width, has_door) in enumerate(openings[: None if with_extra else -1]):
        outward = 1 if y else -1
        walkable.append(box(x - width / 2, y, x + width / 2, y + 0.3 * outward))
        if has_door:
            doors.append({"id": f"door-{n}", "line": [[x - width / 2, y], [x + width / 2, y]]})
        if not has_street:
            walkable.append(box(x - 1.2, y + 0.3 * outward, x + 1.2, y + 2.3 * outward))
            exits[f"exit-{n}"] = box(x - 1.2, y + 1.5 * outward, x + 1.2, y + 2.3 * outward)
    if has_street:
        block = box(-0.3, -0.3, length + 0.3, depth + 0.3)
        right, top = length + STREET_WIDTH, depth + STREET_WIDTH
        walkable.append(box(-STREET_WIDTH, -STREET_WIDTH, right, top) - block)
        exits["street"] = box(right - 1, -STREET_WIDTH, right, top)
    crowd = {"count": count, "area": box(0, 0, crowded, depth)}
    return one_floor_level(walkable, exits, crowd, doors=doors)
