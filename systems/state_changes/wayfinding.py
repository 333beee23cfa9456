"""Getting the map of what is visible from where, which a run has only if someone may search."""

from components.building.gates import Door, Gate, LiftDoor, OneWay
from components.building.lifts import Lift
from components.building.signs import Sign
from components.people.perception import Perceptions
from components.resources.wayfinding import VisibilityMap
from components.world import World
from systems.spatial.wayfinding.visibility_map import build_visibility_map, update_visibility_map

# What `visibility_map_of` reads and writes.
MAP_SOURCES = (Gate, Door, OneWay, LiftDoor, Lift, Sign)
MAPPING = (VisibilityMap, Perceptions.explored, Perceptions.visited)


def visibility_map_of(world: World) -> VisibilityMap:
    """Return the map of what is visible from where, after building it or bringing it up to date."""
    layout, entities = world.layout, world.entities
    if (visibility_map := world.get(VisibilityMap)) is None:
        visibility_map = build_visibility_map(world.building, layout, entities, world.tick)
        world.people.resize(
            len(world.people), viewpoint_words=visibility_map.visibility.visible.shape[1]
        )
    return world.add(update_visibility_map(visibility_map, layout, entities, world.tick))
