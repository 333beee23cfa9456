"""The handlers of commands that change the building: doors, exits, barriers and signs."""

from dataclasses import replace

from components.building.exits import Closed, Exit
from components.building.gates import Barrier, Door, Gate, Shut
from components.building.openings import LastOpened
from components.building.signs import Sign
from components.world import World
from evacgame.simulation.commands.registry import Caption, Context, handles
from levels.schema.events import BarrierEvent, SignEvent, SwitchEvent
from systems.state_changes.gates import add_gates, open_or_shut


@handles("open", "close")
def open_or_close(context: Context, command: SwitchEvent) -> Caption:
    """Open or close a door, exit or barrier. Closing a sign takes it down."""
    world, target, closing = context.world, command.target, command.do == "close"
    entities = world.entities
    if signs := [sign for sign in entities.all(Sign) if sign.id == target and sign.range]:
        _add_sign(
            world, replace(signs[-1], since=world.tick, range=signs[-1].range * (not closing))
        )
        return Caption(f"{target} {'taken down' if closing else 'put back'}")
    for entity, way_out in entities.by_entity(Exit).items():
        if way_out.id == target:
            if not closing and entities.has(entity, Closed):
                entities.add(entity, LastOpened(world.time))
            entities.mark(entity, Closed, closing)
    for entity, gate in entities.by_entity(Gate).items():
        if gate.id == target and (entities.has(entity, Door) or entities.has(entity, Barrier)):
            open_or_shut(world, entity, closing)
    return Caption(f"{target} {'closed' if closing else 'opened'}")


@handles("barrier")
def put_up_barrier(context: Context, command: BarrierEvent) -> Caption:
    assert command.id is not None
    add_gates(context.world, [(Gate(command.id, context.floor, command.line), Barrier(), Shut())])
    return Caption("Barrier")


@handles("sign")
def put_up_sign(context: Context, command: SignEvent) -> Caption:
    assert command.id is not None
    world = context.world
    _add_sign(world, context.level.site.build_sign(command, command.id, since=world.tick))
    return Caption("Sign")


def _add_sign(world: World, sign: Sign) -> None:
    world.entities.create([(sign,)])
    world.people.resize(len(world.people), signs=world.entities.count(Sign))
