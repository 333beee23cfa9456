"""Opening, shutting and adding gates (doors, barriers and passages), with all that follows."""

from collections.abc import Sequence

from components.building.exits import Covered, Exit, Shallow
from components.building.gates import (
    Door,
    Gate,
    Hinged,
    LiftDoor,
    OpenLeaf,
    Passage,
    Shut,
    WaitingToOpen,
    shut_gates,
)
from components.building.openings import LastOpened
from components.entities import Bundle
from components.resources.layout import Layout
from components.resources.queues import Queues
from components.world import World
from systems.spatial.layout import gate_masks, index_gates, is_covered

# What `set_shut` reads and writes.
GATE_PARTS = (Gate, Door, LiftDoor, OpenLeaf, Exit, Shallow)
MOVING_GATES = (Shut, Covered, LastOpened, Layout)


def open_or_shut(world: World, gate: int, shut: bool) -> None:
    """Move a door or barrier. A hinged door only waits to open, since a crowd may hold it shut."""
    entities = world.entities
    if entities.has(gate, Hinged):
        entities.mark(gate, WaitingToOpen, entities.has(gate, Shut) and not shut)
    if shut or not entities.has(gate, Hinged):
        set_shut(world, gate, shut)


def set_shut(world: World, gate: int, shut: bool) -> None:
    """Shut or open the door or barrier that is this entity, at once."""
    if not shut and world.entities.has(gate, Shut) and not world.entities.has(gate, LiftDoor):
        world.entities.add(gate, LastOpened(world.time))
    world.entities.mark(gate, Shut, shut)
    update_gate_effects(world)


def add_gates(world: World, bundles: Sequence[Bundle]) -> None:
    """Create barriers or passages, and widen the arrays that have an entry for each.

    They must all be of one kind. A passage is a line across a gap that has no door.
    """
    entities = world.entities
    created = entities.create(bundles)
    gates = [entities.by_entity(Gate)[entity] for entity in created]
    index_gates(world.layout, gates, can_shut=not entities.has(created[0], Passage))
    world.people.resize(len(world.people), gates=entities.count(Gate))
    world[Queues].extend_to(entities.count(Exit) + entities.count(Gate))
    update_gate_effects(world)


def update_gate_effects(world: World) -> None:
    """Update door leaves, what blocks bodies and sight, and which exits are cut off.

    All three follow from which doors and barriers are shut.
    """
    entities, layout = world.entities, world.layout
    for entity, leaf in entities.by_entity(OpenLeaf).items():
        entities.mark(entity, Shut, not entities.has(entities.nth(Gate, leaf.door), Shut))
    layout.solid, layout.opaque = gate_masks(entities, shut_gates(entities))
    for entity, way_out, shallow in entities.query(Exit, Shallow):
        entities.mark(
            entity, Covered, is_covered(way_out, shallow, entities.all(Gate, having=Shut))
        )
