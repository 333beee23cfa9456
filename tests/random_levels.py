"""Seeded random buildings with crowds and events, from which everyone can get out."""

import numpy as np
import shapely
import shapely.affinity


def random_level(seed):
    """A grid of rooms joined by doors and gaps, with clutter, turned and moved at random.

    The openings of a spanning tree always end up open; the others may be shut or barred.
    """
    draw = np.random.default_rng(seed)
    xs = np.cumsum([0, *draw.uniform(3.5, 8, draw.integers(2, 5))])
    ys = np.cumsum([0, *draw.uniform(3.5, 8, draw.integers(1, 4))])
    turn, shift = draw.uniform(0, 360), draw.uniform(-1, 1, 2) * draw.choice([10, 5e6])

    def placed(shape):
        return shapely.affinity.translate(shapely.affinity.rotate(shape, turn, (0, 0)), *shift)

    def line(a, b):
        return shapely.get_coordinates(placed(shapely.LineString([a, b]))).tolist()

    rooms = [(i, j) for i in range(len(xs) - 1) for j in range(len(ys) - 1)]
    sides = [(a, b) for a in rooms for b in rooms if b in ((a[0] + 1, a[1]), (a[0], a[1] + 1))]
    joined = {room: room for room in rooms}
    walls, obstacles, doors, events = [], [], [], [{"at": 0, "do": "alarm"}]
    for n in draw.permutation(len(sides)).tolist():
        a, (i, j) = sides[n]
        start = np.array([xs[i], ys[j]])
        end = np.array([xs[i], ys[j + 1]] if a[0] != i else [xs[i + 1], ys[j]])
        length, width = np.linalg.norm(end - start), draw.choice([0.5, 0.7, 0.9, 1.2, 2.0])
        offset = draw.uniform(0.4, length - width - 0.4)
        jambs = [start + (end - start) * at / length for at in (offset, offset + width)]
        for piece in ((start, jambs[0]), (jambs[1], end)):
            if n % 2:
                walls.append(line(*piece))
            else:
                obstacles.append(placed(shapely.LineString(piece).buffer(0.12, cap_style="flat")))
        doors.append({"id": f"door-{n}", "line": line(*jambs)})
        at, kept, merged = draw.uniform(0, 15), joined[a], joined[i, j]
        if kept != merged:
            joined = {room: kept if group == merged else group for room, group in joined.items()}
            if draw.random() < 0.2:
                events.append({"at": at, "do": "close", "target": f"door-{n}"})
                events.append({"at": at + 10, "do": "open", "target": f"door-{n}"})
        elif draw.random() < 0.5:
            events.append({"at": at, "do": "close", "target": f"door-{n}"})
        elif draw.random() < 0.5:
            events.append({"at": at, "do": "barrier", "line": line(*jambs)})
    for i, j in rooms:
        middle = shapely.Point((xs[i] + xs[i + 1]) / 2, (ys[j] + ys[j + 1]) / 2)
        spare = min(xs[i + 1] - xs[i], ys[j + 1] - ys[j]) / 2 - 1.2
        spots = draw.uniform(-spare, spare, (draw.integers(3, 9), 2)) + middle.coords[0]
        if draw.random() < 0.6:
            obstacles.append(placed(shapely.MultiPoint(spots).convex_hull))
        elif draw.random() < 0.5:
            events.append({"at": draw.uniform(0, 10), "do": "barrier", "line": line(*spots[:2])})

    outline = placed(shapely.box(0, 0, xs[-1], ys[-1]))
    depth = draw.choice([0.02, 0.8])
    exits = {"west": (0, 0.3, depth, 1.5), "east": (xs[-1] - depth, ys[-1] - 1.5, xs[-1], ys[-1])}
    crowds = []
    for n in range(draw.integers(1, 4)):
        count = int(outline.area * draw.uniform(0.05, 0.4))
        crowd = {"id": f"crowd-{n}", "count": count, "area": outline}
        crowd["profile"] = str(draw.choice(["adult", "volunteer"]))
        crowd["premovement"] = {"dist": "uniform", "min": 0, "max": float(draw.choice([0, 20]))}
        crowd |= [{}, {"exit": "west"}, {"exit": "east"}, {"knows": ["east"]}][draw.integers(4)]
        crowd |= [{}, {}, {"urge": 1.0}, {"fear": 0.8}][draw.integers(4)]
        crowds.append(crowd)
    if draw.random() < 0.5:
        events.append({"at": draw.uniform(0, 10), "do": "scream", "where": line((2, 2), (0, 0))[0]})
    return {
        "format": 1,
        "duration": 900,
        "floors": [{"id": "f", "walkable": outline, "walls": walls, "obstacles": obstacles}],
        "doors": doors,
        "exits": [{"id": name, "area": placed(shapely.box(*box))} for name, box in exits.items()],
        "crowds": crowds,
        "events": events,
    }
