"""Smoke from a Fire Dynamics Simulator (FDS) run, checked and downsampled to fit in a replay."""

import base64
import math
import zlib
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import shapely
from pydantic import BaseModel, Field, ValidationError

from components.arrays import Floats, Point
from components.building.fire import Slices
from components.building.floors import Floor
from components.resources.air import Reading
from levels import limits
from levels.errors import LevelError, format_point
from levels.geometry.building import find_floor
from levels.geometry.site import Site
from levels.loading import fds_reader
from levels.loading.source import Source
from levels.schema import LevelTable
from levels.schema.values import Position, Text

HEAD_HEIGHT, MAX_HEIGHT, MIN_HEIGHT = 1.8, 2.5, 1.2  # of a slice, in m above the floor
MIN_SPACING, MIN_INTERVAL = 0.25, 1.0  # m and s between the samples that are kept
MAX_SAMPLES = 12_000_000  # over all floors, quantities and times
MAX_UNCOVERED = 0.01  # share of a floor that may lie outside the meshes
KEY_PATH = ("smoke", "fds")
MISSING_READING_NOTES = {
    Reading.TEMPERATURE: "temperature, so it gives no heat dose",
    Reading.CO: "carbon monoxide, so the toxic dose leaves that out",
}


class SmokePeak(BaseModel):
    """The thickest smoke on a floor, at the FDS run's own resolution."""

    extinction: float
    time: float
    where: Position
    height: float


class StoredFloor(BaseModel):
    """One floor's downsampled smoke data from FDS, with each quantity compressed as text."""

    floor: int = Field(ge=0)
    origin: Position
    spacing: float = Field(ge=MIN_SPACING, le=limits.EXTENT)
    shape: tuple[Annotated[int, Field(ge=1)], Annotated[int, Field(ge=1)]]
    times: list[Annotated[float, Field(allow_inf_nan=False)]] = Field(min_length=2)
    values: dict[Reading, str] = Field(min_length=1)
    peak: SmokePeak


class StoredResults(BaseModel):
    """The downsampled FDS run, as it is stored in JSON among a level's files."""

    version: Text
    notes: list[Text]
    floors: list[StoredFloor] = Field(min_length=1, max_length=limits.FLOORS)


@dataclass(frozen=True)
class FdsResults:
    """The smoke of an FDS run, ready for a simulation to use."""

    version: str
    slices: list[Slices]
    peaks: list[SmokePeak]  # one for each item of `slices`
    notes: list[str]


def load_fds_results(table: LevelTable, site: Site, source: Source) -> FdsResults | None:
    """Return the FDS results that a level names, or None if it names none.

    The first load stores a downsampled copy in `source.files`, which a replay then carries.
    """
    if table.smoke is None:
        return None
    name = table.smoke.fds
    if name not in source.files:
        if source.folder is None:
            raise LevelError(KEY_PATH, "the calculation is not included")
        try:
            with fds_reader.open_fds_output(source.folder / name.replace("\\", "/")) as output:
                source.files[name] = _downsample(output, table, site).model_dump_json()
        except OSError as error:
            raise LevelError(KEY_PATH, f"{error.filename}: {error.strerror}") from None
        except ValueError as error:
            raise LevelError(KEY_PATH, str(error)) from None
    try:
        results = StoredResults.model_validate_json(source.files[name])
        sizes = [len(s.values) * len(s.times) * math.prod(s.shape) for s in results.floors]
        if sum(sizes) > 2 * MAX_SAMPLES or max(s.floor for s in results.floors) >= len(site.floors):
            raise ValueError
        slices = [_unpack_floor(stored) for stored in results.floors]
    except (ValidationError, ValueError, zlib.error):
        raise LevelError(KEY_PATH, "the copy of the calculation is damaged") from None
    return FdsResults(
        results.version, slices, [stored.peak for stored in results.floors], results.notes
    )


def _unpack_floor(stored: StoredFloor) -> Slices:
    """Decompress a stored floor. Raise `ValueError` if it is damaged."""
    shape, values = (len(stored.times), *stored.shape), {}
    for reading, text in stored.values.items():
        raw = zlib.decompressobj().decompress(base64.b64decode(text), 2 * math.prod(shape))
        values[int(reading)] = (
            np.frombuffer(raw, np.uint8).reshape(2, -1).T.copy().view("<f2").reshape(shape)
        )
    if not (np.diff(stored.times) > 0).all() or not all(
        np.isfinite(v).all() for v in values.values()
    ):
        raise ValueError
    return Slices(stored.floor, stored.origin, stored.spacing, np.array(stored.times), values)


def _pack_values(values: Floats) -> str:
    """Compress values as 16-bit floats, and return them as base64 text."""
    halves = np.minimum(values, 65_000).astype("<f2").reshape(-1, 1)
    return base64.b64encode(zlib.compress(halves.view(np.uint8).T.tobytes())).decode()


def _downsample(output: fds_reader.FdsOutput, table: LevelTable, site: Site) -> StoredResults:
    """Sample an FDS run on each floor that it covers, within `MAX_SAMPLES`."""
    assert table.smoke is not None
    floors = [f for f, floor in enumerate(site.floors) if not floor.outdoors] or [0]
    if table.smoke.floors is not None:
        floors = sorted(
            {find_floor(table, name, ("smoke", "floors")) for name in table.smoke.floors}
        )
    notes: list[str] = []
    stored = []
    for f in floors:
        planes = _choose_slices(output, site.floors[f], notes)
        times = _choose_times(planes, table.duration, notes)
        budget = MAX_SAMPLES / (len(floors) * len(planes) * len(times))
        stored.append(
            _sample_floor(planes, f, site.floors[f], times, budget, table.smoke.offset, notes)
        )
    return StoredResults(version=output.version, notes=list(dict.fromkeys(notes)), floors=stored)


def _choose_slices(
    output: fds_reader.FdsOutput, floor: Floor, notes: list[str]
) -> dict[Reading, fds_reader.HorizontalSlice]:
    """Return the FDS slice nearest to head height for each quantity, and note any missing."""
    order, chosen = [*fds_reader.QUANTITIES], dict[Reading, fds_reader.HorizontalSlice]()
    head = floor.elevation + HEAD_HEIGHT
    for plane in sorted(output.planes, key=lambda p: (abs(p.z - head), order.index(p.quantity))):
        if MIN_HEIGHT <= round(plane.z - floor.elevation, 3) <= MAX_HEIGHT:
            chosen.setdefault(fds_reader.QUANTITIES[plane.quantity][0], plane)
    lost = {
        fds_reader.QUANTITIES[name][0]: f"its {name.lower()} files are missing or empty: "
        + ", ".join(files[:3]) + f" and {len(files) - 3} more" * (len(files) > 3)
        for name, files in sorted(output.missing.items(), key=lambda pair: -order.index(pair[0]))
    }  # fmt: skip
    if Reading.EXTINCTION not in chosen:
        heights = sorted(
            {
                p.z
                for p in output.planes
                if fds_reader.QUANTITIES[p.quantity][0] == Reading.EXTINCTION
            }
        )
        raise ValueError(
            lost.get(Reading.EXTINCTION, "") * (not heights)
            or f"it has no level slice of smoke {MIN_HEIGHT:g} to {MAX_HEIGHT:g} m"
            + f" above {floor.id!r}"
            + f" (there is smoke at z = {', '.join(f'{z:g}' for z in heights)} m)" * bool(heights)
            + f": add &SLCF PBZ={head:g}, QUANTITY='EXTINCTION COEFFICIENT' /"
        )
    for reading in (
        r for r in Reading if r not in chosen and (r in lost or r in MISSING_READING_NOTES)
    ):
        without = (
            f"it has no {MISSING_READING_NOTES[reading]}"
            if reading in MISSING_READING_NOTES
            else ""
        )
        notes.append("; ".join(part for part in (lost.get(reading), without) if part))
    return chosen


def _choose_times(
    planes: dict[Reading, fds_reader.HorizontalSlice], duration: float, notes: list[str]
) -> Floats:
    """Check that the slices span the level's duration, and return the times to keep."""
    for plane in planes.values():
        times, name = plane.times, plane.quantity.lower()
        if len(times) < 2 or not (np.diff(times) > 0).all():
            raise ValueError(f"its {name} slice has fewer than two times, or has them out of order")
        if times[0] > MIN_INTERVAL or times[-1] < duration - MIN_INTERVAL / 10:
            raise ValueError(
                f"its {name} runs from {times[0]:g} to {times[-1]:g} s, but the level from 0 to "
                f"{duration:g} s: set the level's duration, or calculate for longer"
            )
    times = planes[Reading.EXTINCTION].times
    if times[-1] > duration + MIN_INTERVAL:
        notes.append(f"it runs to {times[-1]:g} s, but the level ends at {duration:g} s")
    times = times[: np.searchsorted(times, duration) + 1]
    stride = max(
        math.ceil(MIN_INTERVAL / np.diff(times).mean() - 0.1), math.ceil(len(times) / 600), 1
    )
    return np.unique([*times[::stride], times[-1]])


def _sample_floor(
    planes: dict[Reading, fds_reader.HorizontalSlice],
    index: int,
    floor: Floor,
    times: Floats,
    budget: float,
    offset: Point,
    notes: list[str],
) -> StoredFloor:
    """Sample one floor's slices on a grid of about `budget` points at most."""
    from scipy.ndimage import distance_transform_edt

    left, bottom, right, top = shapely.bounds(floor.room).tolist()
    spacing = max(MIN_SPACING, math.sqrt((right - left) * (top - bottom) / budget))
    xs, ys = (
        np.arange(a + spacing / 2, b + spacing / 2, spacing)
        for a, b in ((left, right), (bottom, top))
    )
    in_air, values = shapely.contains_xy(floor.room, xs, ys[:, None]), {}
    peak = SmokePeak(extinction=-1, time=0, where=(0, 0), height=0)
    for reading, plane in planes.items():
        grid, boxes = np.full((len(times), len(ys), len(xs)), np.nan), []
        when = np.abs(plane.times - times[:, None]).argmin(axis=1)
        for x, y, data in plane.meshes():
            x, y = x + offset[0], y + offset[1]
            (columns, at_x), (rows, at_y) = _nearest(xs, x), _nearest(ys, y)
            grid[:, rows[:, None], columns] = data[np.ix_(when, at_x, at_y)].transpose(0, 2, 1)
            boxes.append(shapely.box(x[0], y[0], x[-1], y[-1]))
            t, i, j = np.unravel_index(data.argmax(), data.shape)
            if reading == Reading.EXTINCTION and data[t, i, j] > peak.extinction:
                where, height = (float(x[i]), float(y[j])), plane.z - floor.elevation
                peak = SmokePeak(
                    extinction=data[t, i, j], time=plane.times[t], where=where, height=height
                )
        uncovered = np.isnan(grid[0])
        _check_extent(floor, plane, (uncovered & in_air).sum() / max(in_air.sum(), 1), boxes, notes)
        row, column = distance_transform_edt(uncovered, return_distances=False, return_indices=True)
        values[reading] = _pack_values(grid[:, row, column])
    if peak.extinction <= 0:
        notes.append(f"there is no smoke on floor {floor.id!r} at any time in it")
    return StoredFloor(
        floor=index, origin=(xs[0], ys[0]), spacing=spacing, shape=(len(ys), len(xs)),
        times=times.tolist(), values=values, peak=peak,
    )  # fmt: skip


def _nearest(wanted: Floats, given: Floats) -> tuple[np.ndarray, np.ndarray]:
    """Return the indices of the `wanted` coordinates that an FDS mesh covers.

    They come with the index of the nearest of the mesh's own coordinates, `given`, to each.
    """
    half = np.diff(given).max(initial=0.1) / 2 + 1e-4
    within = np.flatnonzero((wanted >= given[0] - half) & (wanted <= given[-1] + half))
    return within, np.abs(given - wanted[within, None]).argmin(axis=1)


def _check_extent(
    floor: Floor,
    plane: fds_reader.HorizontalSlice,
    uncovered: float,
    boxes: list[shapely.Polygon],
    notes: list[str],
) -> None:
    """Refuse a slice that leaves too much of a floor uncovered, and note a mismatch in size."""
    mesh_bounds, floor_bounds = shapely.total_bounds(boxes), shapely.bounds(floor.room)
    spans = (
        f"its {plane.quantity.lower()} spans {format_point(*mesh_bounds[:2])} "
        f"to {format_point(*mesh_bounds[2:])}, and "
        f"floor {floor.id!r} {format_point(*floor_bounds[:2])} to {format_point(*floor_bounds[2:])}"
    )
    if uncovered > MAX_UNCOVERED:
        raise ValueError(
            f"{spans}: {uncovered:.0%} of the floor is outside it. If origins differ, give `offset`"
        )
    if (
        np.abs(mesh_bounds - floor_bounds).max() > 2
        and fds_reader.QUANTITIES[plane.quantity][0] == Reading.EXTINCTION
    ):
        notes.append(f"{spans}: check that they are the same building")
