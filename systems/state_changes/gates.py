"""Opening, shutting and adding gates (doors, barriers and passages), with all that follows."""

from collections.abc import Sequence

from components.building.exits import BehindDoor, Covered, Exit, Shallow
from components.building.gates import (
    Door,
    Gate,
    Handle,
    HeldOpen,
    Hinged,
    InUse,
    LiftDoor,
    OpenLeaf,
    Passage,
    Shut,
    WaitingToOpen,
    Wedged,
    shut_gates,
)
from components.building.openings import LastOpened
from components.entities import Bundle
from components.resources.layout import Layout
from components.resources.queues import Queues
from components.world import World
from systems.spatial.layout import gate_masks, index_gates, is_covered

# What `set_shut` reads and writes.
GATE_PARTS = (Gate, Door, Handle, LiftDoor, OpenLeaf, Exit, Shallow)
MOVING_GATES = (Shut, Covered, BehindDoor, LastOpened, Layout)
MOVING_DOORS = (*MOVING_GATES, WaitingToOpen, Wedged, HeldOpen, InUse)  # what `open_or_shut` writes


def open_or_shut(world: World, gate: int, shut: bool) -> None:
    """Move a door or barrier. A hinged door only waits to open, since a crowd may hold it shut."""
    entities = world.entities
    for state in (Wedged, HeldOpen, InUse) if shut else ():
        entities.remove(gate, state)
    if entities.has(gate, Hinged):
        entities.mark(gate, WaitingToOpen, entities.has(gate, Shut) and not shut)
    if shut or not entities.has(gate, Hinged):
        set_shut(world, gate, shut)


def set_shut(world: World, gate: int, shut: bool) -> None:
    """Shut or open the door or barrier that is this entity, at once."""
    entities = world.entities
    is_routine = entities.has(gate, LiftDoor) or entities.has(gate, Handle)  # It is news to nobody.
    if not shut and entities.has(gate, Shut) and not is_routine:
        entities.add(gate, LastOpened(world.time))
    entities.mark(gate, Shut, shut)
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
        covered = is_covered(way_out, shallow, entities.all(Gate, having=Shut))
        entities.mark(entity, Covered, covered)
        plainly_shut = entities.all(Gate, having=Shut, without=Handle)
        entities.mark(
            entity, BehindDoor, covered and not is_covered(way_out, shallow, plainly_shut)
        )
