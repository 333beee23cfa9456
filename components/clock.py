"""The fixed step."""

TICKS_PER_SECOND = 20
DT = 1 / TICKS_PER_SECOND  # s
MIND_TICKS = 4  # a mind steps every fourth tick, and a quarter of the people think on each
MIND_DT = MIND_TICKS * DT  # s
FRAME_TICKS = 2  # tracks and replays keep 10 frames a second
