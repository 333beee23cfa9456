"""The debrief's plans, maps and charts, as numbers for its SVG, and the data of its animation."""

import base64
import io
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from matplotlib.ticker import MaxNLocator
from PIL import Image

from components.arrays import Bytes, Floats
from components.building.exits import Exit
from components.people.person import Outcome
from evacgame.common.jobs import Job
from evacgame.common.wording import format_clock, time_axis_step
from evacgame.outputs.debrief.analysis import RunAnalysis
from evacgame.outputs.debrief.places import MapGrid
from levels.loading.level import Level
from systems.rendering.colour_modes import PALETTE, RAMP

CHART_SIZE = (560, 210)  # the width and height of the plot area, in SVG units
# Each map's title, the value at the top of its ramp, and that value in words.
MAPS = {
    "density": ("Greatest density", 6.0, "6 per m²"),
    "load": ("Greatest load on a body", 2000.0, "2,000 N"),
    "fear": ("Greatest fear", 1.0, "terrified"),
}
MAX_PEOPLE_SHOWN, MAX_POINTS, MAX_FRAMES = 2000, 200_000, 400  # limits of the page's animation
MARGIN_RANGE = 60.0  # s of ASET minus RSET at either end of the colour ramp
MARGIN_COLOURS = np.array([(150, 20, 30), (250, 176, 140), (190, 220, 240), (30, 100, 180)])
NO_FLOOR = 255  # the floor of a person who is not in the building


@dataclass(frozen=True)
class ChartLine:
    """A named series of values over time."""

    name: str
    times: Floats
    values: Floats


def series_colour(number: int) -> str:
    """Return the colour of a chart's nth line, in CSS hex."""
    return "#" + bytes(PALETTE[1 + number % (len(PALETTE) - 1)]).hex()


def build_chart(lines: list[ChartLine], seconds: float, counts: bool = True) -> dict[str, Any]:
    """Return a chart's lines and axis labels in SVG units. With `counts`, labels are whole."""
    span, most = max(seconds, 1.0), max(1.0, *(line.values.max(initial=0) for line in lines))
    levels = MaxNLocator(4, integer=counts, steps=[1, 2, 2.5, 5, 10]).tick_values(0, most)
    across, up = CHART_SIZE[0] / span, CHART_SIZE[1] / levels[-1]

    def points(line: ChartLine) -> str:
        picks = np.linspace(0, len(line.times) - 1, min(len(line.times), 400)).astype(int)
        pairs = zip(
            line.times[picks] * across, CHART_SIZE[1] - line.values[picks] * up, strict=True
        )
        return " ".join(f"{x:.1f},{y:.1f}" for x, y in pairs)

    return {
        "lines": [(line.name, series_colour(n), points(line)) for n, line in enumerate(lines)],
        "across": [
            (t * across, format_clock(t)) for t in range(0, int(span) + 1, time_axis_step(span))
        ],
        "up": [(CHART_SIZE[1] - level * up, f"{level:,g}") for level in levels],
    }


def _svg_path(grid: MapGrid, shapes: list[shapely.Geometry]) -> str:
    """Return SVG path data for shapes, in metres from the grid's top left corner."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    areas = shapely.get_dimensions(parts) == 2
    return "".join(
        "M"
        + "L".join(
            f"{x:.2f} {y:.2f}" for x, y in to_svg_points(grid, shapely.get_coordinates(line))
        )
        for line in (*shapely.get_rings(parts[areas]), *parts[~areas])
    )


def to_svg_points(grid: MapGrid, points: Any) -> Any:
    """Convert points on the plan to metres right and down from the grid's top left corner."""
    return ((np.asarray(points) - grid.corner) * (1, -1) + (0, grid.size[1])).tolist()


def floor_outline(level: Level, grid: MapGrid, f: int) -> dict[str, Any]:
    """Return the SVG paths of a floor's open area, furniture and exits, and the exits' labels."""
    site, floor = level.site, level.site.floors[f]
    stairs = [
        shapely.LineString(stair.path).buffer(stair.width / 2, cap_style="flat", join_style="mitre")
        for stair in site.building.stairs
        if f in stair.floors
    ]
    exits = [exit_ for exit_ in site.entities.all(Exit) if exit_.floor == f]
    return {
        "index": f,
        "id": floor.id,
        "room": _svg_path(grid, [shapely.union_all([floor.room, *stairs])]),
        "furniture": _svg_path(grid, [floor.furniture]),
        "exits": _svg_path(grid, [exit_.area for exit_ in exits]),
        "names": [
            (e.id, *to_svg_points(grid, shapely.centroid(e.area).coords[0]))
            for e in site.ordinary_exits()
            if e.floor == f
        ],
    }


def floor_drawings(analysis: RunAnalysis) -> list[dict[str, Any]]:
    """Return the outline, maps and numbered jams of the first floor and each visited floor."""
    site, grid, drawn = analysis.replay.level.site, analysis.grid, []
    longest = max(10.0, math.ceil(analysis.maps["jam"].max() / 10) * 10)
    kinds = MAPS | {"jam": ("Time jammed", longest, f"{longest:.0f} s")}
    for f in range(len(site.floors)):
        visited = analysis.maps["fear"][f] >= 0
        if f and not visited.any():
            continue
        maps = []
        for name, (title, top, words) in kinds.items():
            values = analysis.maps[name][f]
            image = heat_map_image(values / top, values > 0 if name == "jam" else visited)
            maps.append({"kind": name, "title": title, "top": words, "image": image})
        drawn.append(
            floor_outline(analysis.replay.level, grid, f)
            | {
                "jams": [
                    (n, *to_svg_points(grid, jam.where))
                    for n, jam in enumerate(analysis.jams, 1)
                    if jam.floor == f
                ],
                "fires": [
                    to_svg_points(grid, m.where)
                    for m in analysis.replay.marks
                    if m.kind == "fire" and m.floor == f and m.where
                ],
                "maps": maps,
                "margins": _aset_rset_maps(analysis, f),
            }
        )
    return drawn


def _aset_rset_maps(analysis: RunAnalysis, floor: int) -> list[dict[str, Any]]:
    """Return a floor's maps of available and required safe egress time, and of their difference.

    The first two are brightest where they are worst.
    """
    if analysis.aset_rset is None:
        return []
    span, (aset, rset) = (
        max(analysis.replay.seconds, 1.0),
        (analysis.aset_rset.aset[floor], analysis.aset_rset.rset[floor]),
    )
    margin, end = analysis.aset_rset.margin[floor], format_clock(analysis.replay.seconds)
    spare = np.clip(margin / MARGIN_RANGE, -1, 1)
    colours = np.dstack(
        [np.interp(spare, (-1, -1e-9, 0, 1), channel) for channel in MARGIN_COLOURS.T]
    ).astype(np.uint8)
    return [
        {
            "title": "Time available",
            "low": end,
            "top": "0:00",
            "image": heat_map_image(1 - aset / span, np.isfinite(aset)),
        },
        {
            "title": "Time needed",
            "low": "0:00",
            "top": end,
            "image": heat_map_image(rset / span, rset >= 0),
        },
        {
            "title": "Available less needed",
            "low": "a minute late",
            "top": "a minute to spare",
            "image": _png_data_url(colours, rset >= 0),
        },
    ]


def heat_map_image(shares: Floats, shown: Any) -> str:
    """Return a PNG data URL that colours shares from 0 to 1, and is clear outside `shown`."""
    return _png_data_url(RAMP[(np.clip(shares, 0, 1) * 255).astype(np.intp)], shown)


def _png_data_url(colours: Bytes, shown: Any) -> str:
    file = io.BytesIO()
    Image.fromarray(np.dstack([colours, shown * np.uint8(255)])[::-1].copy()).save(file, "png")
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()


def build_player_data(analysis: RunAnalysis) -> Job[dict[str, Any]]:
    """Return a job (a generator of progress) that packs the data for the debrief's animation.

    Each person takes eight bytes in each frame: x, y, floor, and a shade for each of `MAPS`.
    """
    replay, grid, people = analysis.replay, analysis.grid, len(analysis.last.outcome)
    rows = np.linspace(0, people - 1, min(people, MAX_PEOPLE_SHOWN)).astype(int)
    count = min(MAX_FRAMES, MAX_POINTS // max(len(rows), 1), len(analysis.times))
    indices = np.linspace(0, len(replay.ticks) - 1, count).astype(int).tolist()
    packed = np.zeros((count, len(rows)), [("place", "<u2", 2), ("floor", "u1"), ("of", "u1", 3)])
    packed["floor"] = NO_FLOOR
    for n, index in enumerate(indices):
        frame = replay.frame(index)
        here = rows[rows < len(frame.outcome)]
        moment = packed[n, : len(here)]
        moment["place"] = np.clip((frame.position[here] - grid.corner) / grid.size, 0, 1) * 65535
        present = np.isin(frame.outcome[here], (Outcome.INSIDE, Outcome.DEAD))
        moment["floor"] = np.where(present, frame.floor[here], NO_FLOOR)
        for k, (name, (_, top, _)) in enumerate(MAPS.items()):
            moment["of"][:, k] = np.clip(getattr(frame, name)[here] / top, 0, 1) * 255
        yield n / count
    rate = replay.head.ticks_per_second
    return {
        "times": [replay.ticks[index] / rate for index in indices],
        "out": [replay.out[index] for index in indices],
        "people": len(rows),
        "size": grid.size.tolist(),
        "events": [(m.tick / rate, m.caption) for m in replay.marks if m.caption][:500],
        "data": base64.b64encode(packed.tobytes()).decode(),
    }
