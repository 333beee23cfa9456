"""Checking the tasks of a procedure or an order against the level."""

from components.arrays import NONE
from components.building.gates import Gate, Handle
from components.building.zones import Zone, ZoneRole
from components.people.tasks import TARGETS, Action, Task
from components.registry import Place
from levels.errors import KeyPath, LevelError, unknown_name_message
from levels.geometry.fire_features import nearest_open_point
from levels.geometry.site import Site
from levels.schema.people import PeopleTable
from levels.schema.procedures import TaskKeys


def build_procedure(site: Site, table: PeopleTable, key_path: KeyPath) -> tuple[Task, ...]:
    """Return a crowd's tasks. By default, staff who assist read the panel and then do so."""
    if table.procedure is None:
        return (Task(Action.READ_PANEL), Task(Action.ASSIST)) * (table.duty == "assist")
    tasks = []
    for n, keys in enumerate(table.procedure):
        on_floor = keys.model_copy(update={"floor": keys.floor or table.floor})
        tasks.append(build_task(site, on_floor, (*key_path, "procedure", n)))
        if keys.action == Action.BRING:
            cause = 'only an order can name a person; in a procedure, use the task "assist"'
            raise LevelError((*key_path, "procedure", n), cause)
    return tuple(tasks)


def build_task(site: Site, keys: TaskKeys, key_path: KeyPath) -> Task:
    """Return a task with its names turned into indices."""
    floor, place = site.floor_index(keys.floor, key_path), None
    if keys.where is not None:
        place = Place(
            floor, nearest_open_point(site.floors[floor], keys.where, (*key_path, "where"))
        )
    target = NONE if keys.whom is None else keys.whom - 1
    if keys.target is not None:
        target = _find_target(site, keys.action, keys.target, (*key_path, "target"))
    return Task(keys.action, target, place, keys.seconds)


def _find_target(site: Site, action: Action, name: str, key_path: KeyPath) -> int:
    """Return the index of the zone or the door that a task names."""
    if TARGETS[action] == "zones":
        zones = site.entities.all(Zone)
        names = [zone.id for zone in zones]
        if name not in names:
            raise LevelError(key_path, unknown_name_message("zone", name, names))
        if action == Action.SHELTER and zones[names.index(name)].role != ZoneRole.REFUGE:
            raise LevelError(key_path, f'{name!r} is no refuge: give that zone role = "refuge"')
        return names.index(name)
    names = [door.id for door in site.doors()]
    if name not in names:
        raise LevelError(key_path, unknown_name_message("door", name, names))
    if action == Action.SHUT and not site.entities.flags(Gate, Handle)[names.index(name)]:
        raise LevelError(key_path, f'{name!r} is a fixed door: give it operation = "manual"')
    return names.index(name)
