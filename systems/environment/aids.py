"""The system that puts people into the chairs and onto the sheets that staff have made ready."""

from components.people.procedure import AID_SIZES, Procedures, Transfer
from components.world import World
from systems.core.system import System
from systems.state_changes.aids import RESHAPING, fit_body_to_aid


class Aids(System):
    """Reshapes the body of each person who is about to be moved. It must precede pymunk's step."""

    runs_only_with = (Transfer,)
    reads = (Transfer,)
    writes = (*RESHAPING, Procedures.aid)

    def process(self, world: World) -> None:
        procedures = world.people.procedures
        for row, transfer in world.people_with(Transfer).items():
            is_ready = world.time >= transfer.ready_at
            if is_ready and transfer.aid in AID_SIZES and procedures.aid[row] != transfer.aid:
                procedures.aid[row] = transfer.aid
                fit_body_to_aid(world.people, row)
