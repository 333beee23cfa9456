"""Measuring a run with PedPy, by the methods that were used on the real tracks."""

from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from shapely import Geometry

from components.clock import FRAME_TICKS, TICKS_PER_SECOND
from components.columns import Floats, Point
from evacgame.simulation import Simulation

if TYPE_CHECKING:
    from pedpy import TrajectoryData

FRAME_RATE = TICKS_PER_SECOND // FRAME_TICKS
SPEED_STEP = 0.3  # s before and after a frame, over which a speed is taken
JAMMED = 1.88  # persons/m²: the density of the greatest flow, in the SFPE handbook


def tracks_of(simulation: Simulation, within: Geometry | None = None) -> "TrajectoryData":
    """Run it, and keep what trajectories.txt would hold, of everyone or of those in an area."""
    import pandas
    import pedpy

    people, frames = simulation.world.people, []
    while not simulation.finished:
        rows = people.inside()
        if within is not None:
            rows = rows[shapely.contains_xy(within, *people.bodies.position[rows].T)]
        frame = np.full(len(rows), simulation.tick // FRAME_TICKS)
        frames.append(np.column_stack([rows + 1, frame, people.bodies.position[rows]]))
        simulation.step(FRAME_TICKS)
    table = pandas.DataFrame(np.vstack(frames), columns=["id", "frame", "x", "y"])
    return pedpy.TrajectoryData(table.astype({"id": int, "frame": int}), frame_rate=FRAME_RATE)


def crossing_times(tracks: "TrajectoryData", line: tuple[Point, Point]) -> Floats:
    import pedpy

    _, crossings = pedpy.compute_n_t(traj_data=tracks, measurement_line=pedpy.MeasurementLine(line))
    return np.sort(np.asarray(crossings["frame"], float) / float(tracks.frame_rate))


def passing(simulation: Simulation, x: float = 0.0) -> Floats:
    """When each person crosses a line of constant x. Whoever never does counts as infinite."""
    times = crossing_times(tracks_of(simulation), ((x, -50), (x, 50)))
    # PedPy drops the rare crossing that pauses right on the line, so count by where people end.
    behind = np.count_nonzero(simulation.people()["position"][:, 0] < x)
    return np.append(times, np.full(behind, np.inf))


def flow(times: Floats) -> float:
    """Persons a second: N - 1, over the time from the first crossing to the last."""
    return float((len(times) - 1) / (times[-1] - times[0])) if len(times) > 1 else 0.0


def steady(times: Floats) -> Floats:
    """The crossings from the tenth of the crowd to its nine tenths."""
    return times[len(times) // 10 : len(times) - len(times) // 10]


def density_and_speed(
    tracks: "TrajectoryData", area: Geometry, along: Point | None = None
) -> Floats:
    """A row a frame: the time, the classic density in the area, and the mean speed there.

    Given a direction, only movement along it counts.
    """
    import pedpy

    where: Any = pedpy.MeasurementArea(area)
    density = pedpy.compute_classic_density(traj_data=tracks, measurement_area=where)
    each = pedpy.compute_individual_speed(
        traj_data=tracks,
        frame_step=round(SPEED_STEP * tracks.frame_rate),
        movement_direction=None if along is None else np.array(along),
        speed_calculation=pedpy.SpeedCalculation.BORDER_SINGLE_SIDED,
    )
    speed = pedpy.compute_mean_speed_per_frame(
        traj_data=tracks, individual_speed=each, measurement_area=where
    )
    table = density.merge(speed, on="frame")[["frame", "density", "speed"]].to_numpy(float)
    return np.asarray(table / (tracks.frame_rate, 1, 1))


def during(samples: Floats, times: Floats) -> Floats:
    """The samples from the first of some times to the last, with anyone in the area."""
    kept = (samples[:, 0] >= times[0]) & (samples[:, 0] <= times[-1]) & (samples[:, 1] > 0)
    return np.asarray(samples[kept])


def leaving_times(simulation: Simulation) -> Floats:
    """When each person is safe, by id; infinite for whoever is not."""
    simulation.run()
    return np.asarray(np.nan_to_num(simulation.people()["left_s"], nan=np.inf))


def evacuation_time(simulation: Simulation) -> float:
    return float(leaving_times(simulation).max())


def jammed_for(samples: Floats) -> float:
    """The seconds for which an area is denser than a free flow can be, taken five at a time."""
    spells = samples[: len(samples) // (5 * FRAME_RATE) * 5 * FRAME_RATE, 1]
    return 5.0 * int((spells.reshape(-1, 5 * FRAME_RATE).mean(axis=1) > JAMMED).sum())
