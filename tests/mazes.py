"""Seeded mazes, with one way out and people who do not know it."""

import numpy as np

from tests.helpers import ALARM, box


def maze(seed, cells=(7, 5), people=12, **crowd):
    """A spanning tree of passages 0.9 to 3 m wide, between thin walls."""
    draw = np.random.default_rng(seed)
    side = float(draw.choice([0.9, 1.4, 2.0, 3.0]))
    columns, rows = cells
    steps = ((1, 0), (0, 1))
    walls = [
        ((i, j), (i + a, j + b)) for i in range(columns) for j in range(rows) for a, b in steps
    ]
    walls = [(a, b) for a, b in walls if b[0] < columns and b[1] < rows]
    part = {(i, j): (i, j) for i in range(columns) for j in range(rows)}
    kept = []
    for n in draw.permutation(len(walls)):
        a, b = walls[n]
        if part[a] == part[b]:
            end = (b[0], b[1] + 1) if a[0] != b[0] else (b[0] + 1, b[1])
            kept.append((side * np.array([b, end])).tolist())
        else:
            merged, into = part[b], part[a]
            part = {cell: into if at == merged else at for cell, at in part.items()}
    floor = box(0, 0, side * columns, side * rows)
    x, y = side * (draw.integers(cells) + 0.5)
    return {
        "format": 1,
        "duration": 1500,
        "floors": [{"id": "maze", "walkable": floor, "walls": kept}],
        "exits": [{"id": "out", "area": box(x - 0.3, y - 0.3, x + 0.3, y + 0.3)}],
        "crowds": [{"id": "lost", "count": people, "area": floor, "knows": [], **crowd}],
        "events": [ALARM],
    }
