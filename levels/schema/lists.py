"""The lists that a level may hold, such as doors, read off the schema so that none is missed."""

from typing import get_origin

from levels.errors import KeyPath
from levels.schema import LevelTable
from levels.schema.drill import DrillTable
from levels.schema.json_schema import table_class
from levels.schema.plan import FloorTable
from levels.schema.values import Table


def _list_keys(table: type[Table]) -> tuple[str, ...]:
    fields = table.model_fields
    return tuple(key for key, field in fields.items() if get_origin(field.annotation) is list)


def _table_list_keys(table: type[Table], *path: str) -> tuple[str, ...]:
    return tuple(key for key in _list_keys(table) if issubclass(table_class((*path, key)), Table))


LEVEL_LISTS = _table_list_keys(LevelTable)  # keys of the top-level lists of tables, such as "doors"
DRILL_LISTS = _table_list_keys(DrillTable, "drill")  # keys of a drill's lists of tables
FLOOR_LISTS = _list_keys(FloorTable)  # keys of a floor's lists of shapes, such as "walls"
# The path from the top of a level to each of its lists of tables.
TABLE_LISTS: tuple[KeyPath, ...] = (
    *((key,) for key in LEVEL_LISTS),
    *(("drill", key) for key in DRILL_LISTS),
)
