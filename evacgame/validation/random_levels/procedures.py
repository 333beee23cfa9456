"""A generator that adds doors to open, zones, sleepers and staff's tasks to random buildings."""

from random import Random

from evacgame.validation.case import Document
from evacgame.validation.random_levels.buildings import (
    DEPTH,
    LAST_COMMAND,
    ROOM_DEPTH,
    random_building,
    rectangle,
)

DURATION = 1500  # s
ROUNDS = (["check", "report"], ["knock"], ["raise-alarm", "call-brigade", "check", "roll-call"])


def random_procedures(number: int) -> Document:
    """Return the random building with this number, with an emergency procedure added to it."""
    level, random = random_building(number), Random(f"procedures {number}")
    level |= {"duration": DURATION, "zones": [], "doors": level.get("doors", [])}
    _add_door_operations(level, random)
    _add_zones(level, random)
    _add_people(level, random)
    if random.random() < 0.4:  # One floor is called first, and everyone later.
        level["events"][0]["zones"] = [random.choice(level["floors"])["id"]]
    level["events"].append({"at": LAST_COMMAND + 1, "do": "alarm", "voice": True})
    return level


def _add_door_operations(level: Document, random: Random) -> None:
    for door in level["doors"]:
        door["operation"] = random.choice(("fixed", "manual", "self-closing", "self-closing"))
        if door["operation"] != "fixed" and door.get("open") is False:
            door["locked"] = True  # The event that opens it also unlocks it.
        elif door["operation"] == "self-closing":
            door |= random.choice(({}, {}, {"open": True}, {"hold_open": True}))


def _add_zones(level: Document, random: Random) -> None:
    for floor in level["floors"]:
        name, width = floor["id"], floor["walkable"][1][0]
        whole = {"id": name, "floor": name, "area": floor["walkable"], "role": "compartment"}
        partitions = [wall[0][0] for wall in floor["walls"] if wall[0][1] == 0]
        rooms = [
            {"id": f"{name}-room-{n}", "floor": name, "area": rectangle(left, 0, right, ROOM_DEPTH)}
            for n, (left, right) in enumerate(
                zip([0, *partitions], [*partitions, width], strict=True)
            )
        ]
        refuge = {"id": f"{name}-refuge", "floor": name, "role": "refuge"}
        refuge["area"] = rectangle(4.3, 9.5, 7.8, DEPTH)
        level["zones"] += [whole, *rooms, *[refuge] * (random.random() < 0.5)]


def _add_people(level: Document, random: Random) -> None:
    """Put some people to sleep, and add wardens, people in need and the staff who move them."""
    for crowd in level["crowds"]:
        if "duty" not in crowd:
            crowd[random.choice(("asleep", "seated"))] = random.choice((0, 0.5, 1))
    rooms = [zone for zone in level["zones"] if "role" not in zone]

    def somebody(name: str, **keys: object) -> None:
        room = random.choice(rooms)
        (left, _), (right, _) = room["area"][:2]
        area = rectangle(left + 1, 1, right - 1, 2.5)
        level["crowds"].append(
            {"id": name, "floor": room["floor"], "area": area, "count": 1, **keys}
        )

    for n in range(random.randint(0, 2)):
        somebody(f"warden-{n}", duty="lead", procedure=random.choice(ROUNDS))
    # A one-way door would keep staff from getting in to someone.
    if not any("one_way_to" in door for door in level["doors"]):
        for n in range(random.randint(0, 3)):
            somebody(f"resident-{n}", needs=random.choice(("escort", "chair", "bed")))
        somebody("carers", duty="assist", count=2)
