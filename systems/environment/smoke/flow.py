"""The flow of the smoke layer, modelled as shallow water upside down on the ceiling.

Smoke runs from deep to shallow, and towards higher ceilings. Its contents move only from one cell
to another, or out by a vent, and so are conserved.
"""

import math
from typing import NamedTuple

from components.arrays import NONE, Bools, Floats
from components.parameters.environment import SmokeParameters
from components.resources.air import DENSITY, KELVIN, SPECIFIC_HEAT, Cells, Content, Faces
from systems.core.kernels import kernel

GRAVITY = 9.81  # m/s²
MASS, HEAT, CONTENT_COUNT = int(Content.MASS), int(Content.HEAT), len(Content)
MIN_DEPTH = 1e-4  # m of depth below which the smoke layer does not move
STABILITY_LIMIT = 0.15  # caps a face's acceleration, so that a wave stays in its cell for a step
MAX_OUTFLOW_SHARE = 0.6  # share of a cell's contents that can leave it in one step


class FlowBuffers(NamedTuple):
    """The scratch arrays for one step of the flow, since a kernel cannot allocate its own."""

    depth: Floats  # m of smoke, by cell
    buoyancy: Floats  # m/s², by cell
    outflow: Floats  # m³ that leave each cell in this step
    concentration: Floats  # (cell, Content): the amount in each m³ that leaves
    exchanged: Floats  # (face, 2): m³ that pass from each of a face's cells to the other
    vented: Floats  # m³, by vent


@kernel
def volume_of(contents: Floats, c: int) -> float:
    """Return the m³ of smoke in a cell. At room pressure, every kJ adds the same volume."""
    return float((contents[c, MASS] + contents[c, HEAT] / (SPECIFIC_HEAT * KELVIN)) / DENSITY)


@kernel
def step_flow(
    cells: Cells,
    faces: Faces,
    vents: Faces,
    shut: Bools,
    venting: Bools,
    inflow: Floats,
    contents: Floats,
    speed: Floats,
    buffers: FlowBuffers,
    dt: float,
    p: SmokeParameters,
) -> None:
    """Advance the smoke by `dt` seconds: move it between cells, vent it, add to it and cool it."""
    for c in range(len(contents)):
        volume = volume_of(contents, c)
        buffers.depth[c], buffers.outflow[c] = volume / cells.area[c], 0.0
        lighter = 1 - contents[c, MASS] / (DENSITY * volume) if volume > 0 else 0.0
        buffers.buoyancy[c] = max(GRAVITY * lighter, p.min_buoyancy)
    _update_face_flows(cells, faces, shut, speed, buffers, dt, p)
    for v in range(len(vents.width)):
        c = vents.cells[v, 0]
        under = (
            max(vents.top[v] - cells.ceiling[c] + buffers.depth[c], 0.0) * venting[vents.owner[v]]
        )
        rate = (
            p.max_froude * math.sqrt(buffers.buoyancy[c] * under) * min(under, vents.max_depth[v])
        )
        buffers.vented[v] = rate * vents.width[v] * dt
        buffers.outflow[c] += buffers.vented[v]
    for c in range(len(contents)):
        if buffers.outflow[c] > 0:
            share = 1 / max(
                buffers.depth[c] * cells.area[c], buffers.outflow[c] / MAX_OUTFLOW_SHARE
            )
            for k in range(CONTENT_COUNT):
                buffers.concentration[c, k] = contents[c, k] * share
    for f in range(len(speed)):
        a, b, there, back = (
            faces.cells[f, 0],
            faces.cells[f, 1],
            buffers.exchanged[f, 0],
            buffers.exchanged[f, 1],
        )
        if there > 0 or back > 0:
            for k in range(CONTENT_COUNT):
                moved = there * buffers.concentration[a, k] - back * buffers.concentration[b, k]
                contents[a, k] -= moved
                contents[b, k] += moved
    for v in range(len(vents.width)):
        for k in range(CONTENT_COUNT):
            contents[vents.cells[v, 0], k] -= (
                buffers.vented[v] * buffers.concentration[vents.cells[v, 0], k]
            )
    _feed_and_cool(cells, inflow, contents, buffers.depth, dt, p)


@kernel
def _update_face_flows(
    cells: Cells,
    faces: Faces,
    shut: Bools,
    speed: Floats,
    buffers: FlowBuffers,
    dt: float,
    p: SmokeParameters,
) -> None:
    """Work out the speed and the volume of smoke through each face between two cells.

    This is the shallow-water momentum balance, on the depth that hangs below the face's top.
    """
    for f in range(len(speed)):
        a, b = faces.cells[f, 0], faces.cells[f, 1]
        here = max(faces.top[f] - cells.ceiling[a] + buffers.depth[a], 0.0)
        there = max(faces.top[f] - cells.ceiling[b] + buffers.depth[b], 0.0)
        if here < MIN_DEPTH and there < MIN_DEPTH:
            speed[f] = buffers.exchanged[f, 0] = buffers.exchanged[f, 1] = 0.0
            continue
        width = faces.leak[f] if faces.owner[f] != NONE and shut[faces.owner[f]] else faces.width[f]
        head_a, head_b = buffers.buoyancy[a] * here, buffers.buoyancy[b] * there
        head, room = max(head_a, head_b), min(cells.area[a], cells.area[b])
        push = (head_a * here - head_b * there) / ((here + there) * faces.span[f])
        push *= min(1.0, STABILITY_LIMIT * room * faces.span[f] / (head * dt * dt * width))
        wave = math.sqrt(head)
        u = min(
            max((speed[f] + push * dt) * (1 - p.drag * dt), -p.max_froude * wave),
            p.max_froude * wave,
        )
        shared = min(here, there, faces.max_depth[f])
        mixed = min(p.mixing * wave * shared * width * dt / faces.span[f], 0.1 * room) * shared
        carried = abs(u) * width * dt * min(here if u > 0 else there, faces.max_depth[f])
        speed[f] = u
        buffers.exchanged[f, 0] = mixed + (carried if u > 0 else 0.0)
        buffers.exchanged[f, 1] = mixed + (0.0 if u > 0 else carried)
        buffers.outflow[a] += buffers.exchanged[f, 0]
        buffers.outflow[b] += buffers.exchanged[f, 1]


@kernel
def _feed_and_cool(
    cells: Cells, inflow: Floats, contents: Floats, depth: Floats, dt: float, p: SmokeParameters
) -> None:
    """Add the fires' smoke to each cell, and take away what the sky, ceiling and walls absorb."""
    for c in range(len(contents)):
        if contents[c, MASS] > 0 or inflow[c, MASS] > 0:
            kept = 1 - cells.venting_rate[c] * dt
            for k in range(CONTENT_COUNT):
                contents[c, k] = (contents[c, k] + inflow[c, k] * dt) * kept
            deep = min(depth[c], cells.height[c])
            surface = cells.area[c] * (1 + (deep / cells.height[c]) ** 4) + cells.wall[c] * deep
            contents[c, HEAT] /= 1 + p.heat_transfer * surface * dt / (
                contents[c, MASS] * SPECIFIC_HEAT
            )
            if contents[c, MASS] < 1e-30:  # tiny numbers are slow to work with
                for k in range(CONTENT_COUNT):
                    contents[c, k] = 0.0
