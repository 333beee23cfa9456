"""A generator of small buildings that mix every feature of the level format.

Each floor has a row of rooms along its south side, and a hall with the stairs and the lift along
its north side. Every command that blocks a way is undone later, so that all ways end up open. A new
feature of the format belongs here too, or in `procedures.py`.
"""

from itertools import pairwise
from random import Random
from typing import Any

from evacgame.validation.case import Document
from evacgame.validation.level_builders import uniform

ROOM_DEPTH, DEPTH = 5.0, 12.0  # m
DURATION = 900  # s
LAST_COMMAND = 40.0  # s by which the last command that disturbs people is given
DOOR_KINDS = ("gap", "sliding", "swings in", "swings out", "one-way", "shut")
PROFILES: list[str | Document] = [
    *["adult"] * 3,
    {"adult": 2, "child": 1},
    {"adult": 1, "elderly": 1},
    {"adult": 1, "wheelchair": 1},
]


def random_building(number: int) -> Document:
    """Return the random level with this number. The same number always gives the same level."""
    return _Generator(number).level


def rectangle(left: float, bottom: float, right: float, top: float) -> list[list[float]]:
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


class _Generator:
    def __init__(self, number: int) -> None:
        self._random = random = Random(number)
        self._width = random.choice((18, 20, 24))
        self._floors = [f"f{n}" for n in range(random.choice((1, 2, 2, 3)))]
        self._areas: list[tuple[str, list[list[float]]]] = []  # where people may start, by floor
        self.level: Document = {"format": 1, "name": f"Building {number}", "duration": DURATION}

        self._add("events", at=0, do="alarm")
        for floor in self._floors:
            self._add_floor(floor)
        self._add_stairs_and_lift()
        self._add_exits_and_signs()
        for n in range(random.randint(2, 4)):
            self._add("crowds", id=f"crowd-{n}", **self._people())
        for n in range(random.choice((0, 0, 1, 2))):
            duty = random.choice(("direct", "sweep", "lead"))
            self._add("crowds", id=f"staff-{n}", **self._place(), count=1, duty=duty)
        if self._chance(0.3):
            start, rate = self._between(0, 20), self._between(0.3, 1)
            self._add("streams", id="stream", **self._people(), start=start, rate=rate)
        for n in range(random.randint(0, 4)):
            self._add_commands(n)

    def _add(self, kind: str, **keys: Any) -> None:
        self.level.setdefault(kind, []).append(keys)

    def _ids(self, kind: str) -> list[str]:
        return [item["id"] for item in self.level.get(kind, [])]

    def _chance(self, share: float) -> bool:
        return self._random.random() < share

    def _between(self, low: float, high: float) -> float:
        return round(self._random.uniform(low, high), 2)

    def _add_floor(self, floor: str) -> None:
        count, walls, wall_from = self._random.choice((2, 3)), [], 0.0
        for n in range(count):
            left, right = n * self._width / count, (n + 1) * self._width / count
            jamb = self._between(left + 0.5, right - 2)
            other_jamb = round(jamb + self._random.choice((0.9, 1.0, 1.2)), 2)
            walls.append([[wall_from, ROOM_DEPTH], [jamb, ROOM_DEPTH]])
            walls += [[[left, 0], [left, ROOM_DEPTH]]] * (n > 0)
            wall_from = other_jamb
            self._add_door(f"{floor}-door-{n}", floor, jamb, other_jamb)
            self._areas.append((floor, rectangle(left + 0.4, 0.4, right - 0.4, ROOM_DEPTH - 1.4)))
        walls.append([[wall_from, ROOM_DEPTH], [self._width, ROOM_DEPTH]])
        self._areas.append((floor, rectangle(3, 6.4, self._width - 3, 7.8)))

        x = self._between(4.5, 5.5)
        obstacles = [rectangle(x, 8.2, x + 1.3, 9.4)] * self._chance(0.4)
        walkable = rectangle(0, 0, self._width, DEPTH)
        self._add("floors", id=floor, walkable=walkable, walls=walls, obstacles=obstacles)

    def _add_door(self, name: str, floor: str, jamb: float, other_jamb: float) -> None:
        kind = self._random.choice(DOOR_KINDS)
        keys: Document = {
            "swings in": {"swings_to": [jamb, ROOM_DEPTH - 1]},
            "swings out": {"swings_to": [jamb, ROOM_DEPTH + 1]},
            "one-way": {"one_way_to": [jamb + 0.4, ROOM_DEPTH + 1]},
            "shut": {"open": False},
        }
        if kind != "gap":
            line = [[jamb, ROOM_DEPTH], [other_jamb, ROOM_DEPTH]]
            self._add("doors", id=name, floor=floor, line=line, **keys.get(kind, {}))
        if kind == "shut":
            self._add("events", at=self._between(1, LAST_COMMAND), do="open", target=name)

    def _add_stairs_and_lift(self) -> None:
        width = self._random.choice((1.0, 1.2))
        second = self._random.choice((None, "stairs", "escalators"))
        for n, (lower, upper) in enumerate(pairwise(self._floors)):
            for kind, name, x in (("stairs", "west", 1.5), (second, "east", self._width - 3.2)):
                path = [[x, 8], [x, 11.1], [x + width + 0.1, 11.1], [x + width + 0.1, 8]]
                ends = {"from": lower, "to": upper}
                if kind == "escalators":  # It is straight, and each floor's lies beside the last.
                    y, ends = 11.2 - 1.4 * n, {"from": upper, "to": lower}
                    path = [[self._width - 7.3, y], [self._width - 1.8, y]]
                if kind is not None:
                    self._add(kind, id=f"{name}-{n}", path=path, width=width, **ends)
        if len(self._floors) > 1 and self._chance(0.6):
            car = rectangle(8, DEPTH, self._random.choice((9.6, 10)), DEPTH + 1.5)
            self._add("lifts", id="lift", area=car, door=[[8.3, DEPTH], [9.3, DEPTH]])

    def _add_exits_and_signs(self) -> None:
        top = 5.6 + self._random.choice((0.9, 1.2, 1.8))
        for name, x in (("west", -1.2), ("east", self._width - 0.1)):
            area, kept = rectangle(x, 5.6, x + 1.3, top), self._chance(0.15)
            self._add("exits", id=name, area=area, cuts=True, destination_only=kept)
        if self._chance(0.5):
            floor = self._random.choice(self._floors)
            self._add("signs", id="sign", floor=floor, where=[self._width / 2, 7], points=180)

    def _place(self) -> Document:
        floor, area = self._random.choice(self._areas)
        return {"floor": floor, "area": area}

    def _people(self) -> Document:
        random, place = self._random, self._place()
        keys = {
            **place,
            "count": random.randint(2, 10),
            "profile": random.choice(PROFILES),
            "group_size": random.choice((1, 1, 2, 3, 4, 6)),
            "familiarity": random.choice(("high", "high", "medium", "low", "entrance")),
            "premovement": random.choice((0, uniform(0, 15))),
            "takes_lifts": self._chance(0.25),
            "injured": 0.25 * self._chance(0.15),
        }
        if self._chance(0.15):
            keys["exit"] = random.choice(self._ids("exits"))
        if self._chance(0.15):
            point = {"where": [self._between(3, self._width - 3), 7], "floor": "f0"}
            stairs = self._ids("stairs")[:1] * (place["floor"] != "f0")
            keys["via"] = [{"route": [*stairs, point], "share": 2}, {"route": [], "share": 1}]
        return keys

    def _add_commands(self, n: int) -> None:
        """Add a command at a random time and, if it blocks something, one that undoes it."""
        random, start = self._random, self._between(1, LAST_COMMAND - 15)
        floor, way_out = random.choice(self._floors), random.choice(self._ids("exits"))
        x, door = self._between(7, self._width - 8), random.choice([way_out, *self._ids("doors")])
        here = {"floor": floor, "where": [x, 7]}
        person = random.randint(1, self.level["crowds"][0]["count"])
        barrier = {"id": f"barrier-{n}", "floor": floor, "line": [[x, ROOM_DEPTH], [x, DEPTH]]}
        steering = {"person": person, "heading": self._between(0, 360)}
        commands: list[list[Document]] = [
            [{"do": "steer", **steering}, {"do": "release", "person": person}],
            [{"do": "close", "target": door}, {"do": "open", "target": door}],
            [{"do": "barrier", **barrier}, {"do": "open", "target": barrier["id"]}],
            [{"do": "all-clear"}, {"do": "alarm"}],
            [{"do": "announce", "says": random.choice(("leave", "blocked")), "about": way_out}],
            [{"do": "rumour", "says": "blocked", "about": way_out, **here}],
            [{"do": random.choice(("scream", "bang")), **here}],
            [{"do": "add", "id": f"added-{n}", **self._people()}],
        ]
        times = start, round(start + self._between(1, 15), 2)
        for at, command in zip(times, random.choice(commands), strict=False):
            self._add("events", at=at, **command)
