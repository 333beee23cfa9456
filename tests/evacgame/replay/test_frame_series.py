"""Packing frames, against bytes that follow from the format's rules."""

import zlib

import numpy as np

from components.resources.frame import Stored
from evacgame import Simulation
from evacgame.replay.frame_series import FrameSeries
from evacgame.replay.reader import Replay
from evacgame.simulation.frame_capture import frame_of
from tests.helpers import one_door

FIELDS = {
    "fear": Stored("u1", 0.005),
    "position": Stored("<i2", 0.5, ("people", "xy")),
    "fallen": Stored("bool"),
}
ORIGIN = np.array([10.0, 20.0])


def frames(*changes):
    with Simulation(one_door({"positions": [[2, 2]]})) as run:
        first = frame_of(run.world)
    return [
        first._replace(**{name: np.array(values) for name, values in some.items()})
        for some in changes
    ]


def packed(series_of_frames, spare_buffers):
    series = FrameSeries(series_of_frames[0], spare_buffers)
    assert all(map(series.add, series_of_frames[1:]))
    return [*zlib.decompress(series.compress(FIELDS, ORIGIN))]


def test_each_field_is_stored_as_its_changes_with_like_bytes_together():
    spare_buffers = []
    three = frames(
        {"fear": [0.5], "position": [[11.0, 120.0]], "fallen": [False]},
        {"fear": [0.5], "position": [[10.5, 120.0]], "fallen": [True]},
        {"fear": [9.0], "position": [[10.5, 120.5]], "fallen": [False]},
    )
    fear = [100, 0, 155]  # The last value is clamped to 255 steps.
    # The changes are (2, 200), (-1, 0) and (0, 1). They are folded to (4, 400), (1, 0) and (0, 2).
    low_bytes, high_bytes = [4, 400 - 256, 1, 0, 0, 2], [0, 1, 0, 0, 0, 0]
    assert packed(three, spare_buffers) == [*fear, *low_bytes, *high_bytes, 0, 1, 255]
    # A shorter series takes over the buffers, and must see nothing of what they held.
    assert packed(three[2:], spare_buffers) == [255, 2, 402 - 256, 0, 1, 0]


def test_a_frame_of_another_size_is_refused():
    first, larger = frames({}, {"shut": [True] * 9})
    assert not FrameSeries(first, []).add(larger)


def test_an_interrupted_run_keeps_every_record_that_it_had_finished(tmp_path):
    path = tmp_path / "run.evac"
    run = Simulation(one_door({"positions": [[2, 2]]}))
    run.record(path)
    assert Replay(path).ticks == [0]
    run.step(40)
    run.__exit__(KeyboardInterrupt, None, None)
    assert Replay(path).ticks[-1] == 40
