"""The fixed time step, and the periods that are whole numbers of it."""

import math

TICKS_PER_SECOND = 20
DT = 1 / TICKS_PER_SECOND  # s
MIND_TICKS = 4  # Each person perceives and decides on every fourth tick.
# People take those turns in blocks of so many rows. A small crowd is one block, and so has nothing
# to perceive or decide on three ticks in four. In a large crowd, the work is spread evenly.
TURN_ROWS = 1024
MIND_DT = MIND_TICKS * DT  # s
FRAME_TICKS = 2  # Trajectories and replays keep 10 frames a second.


def tick_at(seconds: float) -> int:
    """Return the first tick that starts at or after a time."""
    return math.ceil(seconds * TICKS_PER_SECOND - 1e-6)
