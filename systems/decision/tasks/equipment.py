"""Fetching a chair or an extinguisher. If a level places none of a kind, one is always at hand."""

from components.building.equipment import Equipment, EquipmentKind, Taken
from components.people.tasks import Action, Task, Tasks
from components.registry import Place
from components.world import World
from systems.decision.tasks.rules import Rules, Status, nearest, planned


def held_by(world: World, i: int, kind: EquipmentKind) -> int | None:
    """Return the entity of the equipment of a kind that someone has with them, if any."""
    held = world.entities.query(Equipment, Taken)
    return next(
        (entity for entity, item, taken in held if item.kind == kind and taken.by == i), None
    )


def plan_fetch(world: World, i: int, kind: EquipmentKind) -> list[Task] | None:
    """Return the tasks by which someone gets some equipment, or None if they cannot."""
    items = {n: item for n, item in enumerate(world.entities.all(Equipment)) if item.kind == kind}
    if not items or held_by(world, i, kind) is not None:
        return []
    taken = world.entities.flags(Equipment, Taken)
    first_tasks = [
        task for tasks in world.people_with(Tasks).values() for task in tasks.pending[:1]
    ]
    claimed = {task.target for task in first_tasks if task.action == Action.FETCH}
    free = [n for n in items if not taken[n] and n not in claimed]
    places = [Place(items[n].floor, items[n].where) for n in free]
    if (best := nearest(world, i, places)) is None:
        return None
    return [
        planned(Task(Action.FETCH, free[best]), places[best], world.parameters.tasks.fetch_time)
    ]


def _take(world: World, i: int, task: Task) -> Status:
    world.entities.add(world.entities.nth(Equipment, task.target), Taken(i))
    return Status.DONE


RULES = {Action.FETCH: Rules(finish=_take)}
