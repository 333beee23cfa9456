"""trajectories.txt, in the text format that PedPy loads."""

from typing import BinaryIO

import numpy as np

from components.arrays import Bytes, Floats, Ints
from components.clock import FRAME_TICKS, TICKS_PER_SECOND
from components.world import World
from systems.core.kernels import kernel

# PedPy finds the unit by looking for substrings, so no free text may join these lines.
HEADER = f"# framerate: {TICKS_PER_SECOND // FRAME_TICKS}\n# id frame x/m y/m z/m\n"
DECIMALS = 4
MAX_LINE_BYTES = 80
SPACE, NEWLINE, MINUS, POINT, ZERO = b" \n-.0"


class TrajectoryWriter:
    """Writes everyone's position to a file, frame by frame, as a run goes on."""

    def __init__(self, file: BinaryIO, world: World) -> None:
        self._file, self._world = file, world
        file.write(HEADER.encode())

    def write(self) -> None:
        """Write the positions of the people inside, once every `FRAME_TICKS` ticks."""
        world = self._world
        if world.tick % FRAME_TICKS == 0:
            bodies, rows = world.people.bodies, world.people.inside()
            text = np.empty(len(rows) * MAX_LINE_BYTES, np.uint8)
            frame = world.tick // FRAME_TICKS
            size = _lines(rows, frame, bodies.position, bodies.z, text)
            self._file.write(text[:size].data)


@kernel
def _lines(rows: Ints, frame: int, position: Floats, z: Floats, text: Bytes) -> int:
    """Write a line for each person into `text`, and return the number of bytes written.

    numba compiles this, because formatting in Python would take longer than the simulation.
    """
    at = 0
    for i in rows:
        for value in (float(i + 1), float(frame)):
            at = _number(text, at, value, False)
        for value in (position[i, 0], position[i, 1], z[i]):
            at = _number(text, at, value, True)
        text[at - 1] = NEWLINE
    return at


@kernel
def _number(text: Bytes, at: int, value: float, fraction: bool) -> int:
    """Write a number and a space into `text` at index `at`, and return the next free index."""
    decimals = DECIMALS if fraction else 0
    units = int(abs(value) * 10**decimals + 0.5)
    if value < 0 and units:
        text[at] = MINUS
        at += 1
    digits = decimals + 1
    while units >= 10**digits:
        digits += 1
    end = at + digits + fraction
    for place in range(end - 1, at - 1, -1):
        if fraction and place == end - 1 - decimals:
            text[place] = POINT
        else:
            text[place] = ZERO + units % 10
            units //= 10
    text[end] = SPACE
    return end + 1
