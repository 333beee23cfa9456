"""Writing the engineer's report of one or more runs, with a study's intervals if there is one."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from evacgame.common.folders import atomic_write
from evacgame.common.jobs import Job, job_step
from evacgame.measuring import tables
from evacgame.measuring.targets import Tables
from evacgame.measuring.workings import describe_check
from evacgame.outputs.debrief.analysis import measure_exit_use, summary_at
from evacgame.outputs.debrief.comparison import is_finished
from evacgame.outputs.debrief.drawings import ChartLine, build_chart, floor_outline, to_svg_points
from evacgame.outputs.debrief.findings import headline
from evacgame.outputs.debrief.page import check_html_path, distinct_names, render_template
from evacgame.outputs.debrief.places import MapGrid
from evacgame.outputs.engineering.inputs import crowds_table, list_assumptions
from evacgame.outputs.engineering.validation_cases import list_relevant_cases
from evacgame.outputs.measured_run import MeasuredRun, measure_run
from evacgame.replay.reader import Replay

TEMPLATES = Path(__file__).parent / "templates"
MAX_ROWS, MAX_WORKINGS = 30, 10  # of a table; `export` has them all
MAX_LINES, MAX_PLANS, MAX_LABELS = 6, 6, 8  # of a chart, of a run, and of a plan


def write_engineers_report(
    replays: list[Replay], path: Path, lines: Tables = (), zones: Tables = ()
) -> Job[None]:
    """Return a job that measures some replays, and writes their report."""
    check_html_path(path)
    runs = {}
    for n, (replay, name) in enumerate(zip(replays, distinct_names(replays), strict=True)):
        runs[name] = yield from job_step(measure_run(replay, lines, zones), n, len(replays))
    write_measured(replays[0].level.name, runs, path)


def write_measured(
    title: str, runs: dict[str, MeasuredRun], path: Path, study: dict[str, Any] | None = None
) -> None:
    """Write the report of runs by their names. `study` has a study's seeds, findings and rows."""
    check_html_path(path)
    cases = [
        c
        for run in runs.values()
        for c in list_relevant_cases(run.replay.level, run.measured.has_air)
    ]
    page = render_template(
        "engineer.html",
        TEMPLATES,
        title=title,
        runs=[{"name": name, **_describe_run(run)} for name, run in runs.items()],
        study=study,
        cases=[*dict.fromkeys(cases)],
        most=MAX_ROWS,
    )
    with atomic_write(path) as unfinished:
        unfinished.write_text(page, "utf-8")


def _describe_run(run: MeasuredRun) -> dict[str, Any]:
    measured, replay, workings = run.measured, run.replay, run.workings()
    flows, areas = tables.flows_table(measured).records(), tables.areas_table(measured).records()
    busiest = sorted(range(len(flows)), key=lambda n: -flows[n]["crossings"])
    busiest = [n for n in busiest if flows[n]["crossings"]]
    crossed, seconds = tables.times_by_line(measured), np.arange(replay.seconds + 1)
    exits = [use for use in measure_exit_use(replay) if len(use.left) or not use.window]
    named = [(measured.lines[n].id, crossed[n]) for n in busiest] or [(e.id, e.left) for e in exits]
    fullest = sorted(
        range(len(areas)), key=lambda n: (areas[n]["kind"] == "stair", -areas[n]["peak_count"])
    )
    occupancy = [
        ChartLine(measured.areas[n].id, measured.times, measured.counts[:, n].astype(float))
        for n in fullest[:MAX_LINES]
    ]
    tenability = [
        r for r in tables.tenability_table(measured).records() if r["verdict"] != "unoccupied"
    ]
    summary, grid = summary_at(replay), MapGrid(replay.level)
    return {
        "summary": summary,
        "headline": headline(summary)
        if (took := summary["evacuation_time"]) is None
        else f"All {summary['people']:,} were out after {took:,.0f} s",
        "is_finished": is_finished(replay),
        "version": replay.head.version,
        "assumptions": list_assumptions(run),
        "crowds": crowds_table(run).records(),
        "grid": grid,
        "plans": _draw_plans(run, grid, busiest),
        "flows": [flows[n] for n in busiest],
        "unused": len(flows) - len(busiest),
        "exits": exits,
        "flow_chart": build_chart(
            [
                ChartLine(name, seconds, tables.flow_at(times, seconds))
                for name, times in named[:MAX_LINES]
            ],
            replay.seconds,
            counts=False,
        ),
        "count_chart": build_chart(occupancy, replay.seconds),
        "areas": sorted(
            (a for a in areas if a["peak_count"]),
            key=lambda a: (a["kind"] != "floor", -a["peak_density"]),
        ),
        "tenability": sorted(
            tenability,
            key=lambda r: (r["verdict"] != "too late", r["margin_s"] is None, r["margin_s"] or 0),
        ),
        "check": run.hand_check,
        "verdicts": describe_check(run.hand_check, workings),
        "workings": workings.records()[:MAX_WORKINGS],
        "distances": sorted(
            run.travel_distances().records(), key=lambda r: -(r["to_storey_exit_m"] or np.inf)
        ),
    }


def _draw_plans(run: MeasuredRun, grid: MapGrid, busiest: list[int]) -> list[dict[str, Any]]:
    """Return the first few floors that differ, with their lines, of which the busiest are named."""
    level, lines, plans = run.measured.level, run.measured.lines, dict[str, dict[str, Any]]()
    for f in range(len(level.site.floors)):
        plan = floor_outline(level, grid, f)
        ranked = dict.fromkeys([*busiest, *range(len(lines))])
        named = [n for n in ranked if lines[n].floor == f][:MAX_LABELS]
        zones = [a for a in run.measured.areas if a.kind == "zones" and a.floor == f and a.shape]
        middles = [
            (zone.id, shapely.get_coordinates(shapely.point_on_surface(zone.shape))[0])
            for zone in zones
        ]
        plan["zones"] = [(name, *to_svg_points(grid, at)) for name, at in middles] * (
            len(zones) <= MAX_LABELS
        )
        fires = [m.where for m in run.replay.marks if m.kind == "fire" and m.floor == f and m.where]
        plan["fires"] = [to_svg_points(grid, where) for where in fires]
        plan["lines"] = [
            (line.id * (n in named), *to_svg_points(grid, line.line))
            for n, line in enumerate(lines)
            if line.floor == f
        ]
        plans.setdefault(plan["room"] + plan["furniture"] + str(fires), plan | {"like": []})[
            "like"
        ].append(plan["id"])
    return [*plans.values()][:MAX_PLANS]
