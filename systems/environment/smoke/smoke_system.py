"""The system that moves smoke and reads it at head height. docs/fire.md has the model."""

import numpy as np

from components.building.exits import (
    EXIT_STATE,
    Broken,
    Window,
    broken_windows,
    closed_exits,
    window_exits,
)
from components.building.fire import Slices
from components.building.gates import Gate, Shut, shut_gates
from components.clock import DT
from components.resources.air import AIR_TICKS, Air, Content, Reading
from components.world import World
from systems.core.system import System
from systems.environment.smoke.fds_sampling import SliceSampler
from systems.environment.smoke.flow import FlowBuffers, step_flow
from systems.environment.smoke.readings import update_readings

FLOW_TICKS = 2  # ticks between steps of the smoke's flow


class Smoke(System):
    """Moves smoke between the cells of the air, and works out the conditions at head height."""

    reads = (*EXIT_STATE, Window, Broken, Gate, Shut)
    writes = (Air,)

    def __init__(self, calculation: list[Slices]) -> None:
        self._calculation = calculation
        self._samplers: list[SliceSampler] = []
        self._buffers: FlowBuffers | None = None

    def process(self, world: World) -> None:
        if (air := world.air) is None:
            return
        p = world.parameters.smoke
        if world.tick % FLOW_TICKS == 1 and not self._calculation:
            buffers = self._get_buffers(air)
            venting = np.where(
                window_exits(world.entities), broken_windows(world.entities), True
            ) & ~closed_exits(world.entities)
            step_flow(
                air.cells, air.faces, air.vents, shut_gates(world.entities), venting, air.inflow,
                air.contents, air.face_speed, buffers, FLOW_TICKS * DT, p,
            )  # fmt: skip
        if world.tick % AIR_TICKS == 0:
            update_readings(air.cells, air.contents, air.readings, p)
            self._samplers = self._samplers or [SliceSampler(air, s) for s in self._calculation]
            for sampler in self._samplers:
                sampler.read(air, world.time)
            _apply_staged_conditions(air)
            air.max_extinction = float(air.readings[int(Reading.EXTINCTION)].max())

    def _get_buffers(self, air: Air) -> FlowBuffers:
        """Return the flow's scratch arrays, which are allocated on first use."""
        if self._buffers is None:
            cells, faces = len(air.contents), len(air.faces.width)
            depth, buoyancy, outflow = np.zeros((3, cells))
            concentration, vented = np.zeros((cells, len(Content))), np.zeros(len(air.vents.width))
            self._buffers = FlowBuffers(
                depth, buoyancy, outflow, concentration, np.zeros((faces, 2)), vented
            )
        return self._buffers


def _apply_staged_conditions(air: Air) -> None:
    """Where a `smoke` command has set conditions, keep the worse of each and the fire's own."""
    if len(cells := np.flatnonzero(air.is_staged)):
        fixed = air.staged[:, cells]
        worse = np.maximum(air.readings[:, cells], fixed)
        worse[Reading.O2] = np.minimum(air.readings[Reading.O2, cells], fixed[Reading.O2])
        air.readings[:, cells] = worse
