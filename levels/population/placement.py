"""Choosing where people start: at random and well apart, or as close as a packed crowd needs."""

import math
import zlib
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from components.arrays import Bools, Floats, Ints
from components.building.floors import PASSABLE_GAP, WHEELCHAIR_GAP
from components.people.tasks import Task
from components.people.visits import Itinerary
from levels import limits
from levels.errors import KeyPath, LevelError, format_point, unknown_name_message
from levels.geometry.seating import seats_at, take_seats
from levels.geometry.site import Site
from levels.population.group_placement import cluster_groups
from levels.population.itineraries import build_itinerary
from levels.population.procedures import build_procedure
from levels.population.via_routes import CheckedRoute, check_routes
from levels.schema.people import PeopleTable, StreamTable
from levels.schema.profile_catalogue import ProfileShares
from levels.schema.shapes import overlap, polygons_of

MAX_HOLES = 250  # in a piece of a region that is triangulated at once
SPACINGS = (0.8, 0.6, 0.5, 0.42, 0.34, 0.26, 0.15)  # m between centres, tried in turn
RELAXED_SPACING = 0.5  # m: people who were placed closer than this are spread out evenly
MIN_SPACING = 0.24  # m: if two are still closer than this, there was no room
SAME_SPOT_DISTANCE = 0.02  # m


def crowd_rng(seed: int, crowd: str, purpose: str) -> np.random.Generator:
    """Return the random generator for one crowd and one purpose.

    Its nth number belongs to the crowd's nth person, whatever else the level holds.
    """
    return np.random.default_rng([seed, zlib.crc32(crowd.encode()), zlib.crc32(purpose.encode())])


@dataclass(frozen=True)
class CheckedCrowd:
    """A crowd that has been checked against the level, with the region in which it can start."""

    name: str  # seeds the crowd's random generators
    table: PeopleTable
    key_path: KeyPath
    floor: int
    profiles: ProfileShares
    behaviours: dict[str, float]  # the level's defaults, which the crowd's table overrides
    routes: tuple[CheckedRoute, ...]  # those that it is assigned with `via`
    region: Geometry | None  # where centres may be drawn; None for given positions
    tasks: tuple[Task, ...]  # its procedure
    itinerary: Itinerary | None
    warning: str = ""
    furniture: Geometry | None = None  # that of its floor, if its seated people are to sit at it


def check_crowd(site: Site, table: PeopleTable, name: str, key_path: KeyPath) -> CheckedCrowd:
    """Return a checked crowd. Refuse one that does not fit or cannot get out, whatever the seed."""
    floor = site.floor_index(table.floor, key_path)
    believed = [*table.believes.blocked, *table.believes.open] if table.believes else []
    named = {"exit": [table.exit] if table.exit else [], "knows": table.knows or []}
    for key, names in (*named.items(), ("believes", believed)):
        for wanted in names:
            if wanted not in site.ordinary_exit_ids:
                raise LevelError(
                    (*key_path, key), unknown_name_message("exit", wanted, site.ordinary_exit_ids)
                )
    if table.sweeps is not None and not shapely.intersects(
        table.sweeps, site.floors[floor].walkable
    ):
        raise LevelError((*key_path, "sweeps"), "none of it is walkable floor")
    profiles = site.profiles.resolve(table.profile, table, (*key_path, "profile"))
    routes = check_routes(site, table, floor, key_path)
    tasks = build_procedure(site, table, key_path)
    with_route = site.area_with_exit_route(floor, table.exit)
    goal = f"the exit {table.exit!r}" if table.exit else "any exit"
    no_way = f"cannot reach {goal}: no way is {PASSABLE_GAP} m wide, even with every door open"
    no_way += "; do its one-way gates, escalators and lifts lead outwards?" * site.has_one_way
    wheelchair_share = sum(share for share, kind in profiles if kind.profile.wheelchair)
    if wheelchair_share and table.size:
        _check_wheelchairs_fit(site.floors[floor].walkable, table, wheelchair_share, key_path)
    if table.area is None:
        _check_positions(site, floor, with_route, np.array(table.positions), key_path, no_way)
        return CheckedCrowd(
            name, table, key_path, floor, profiles, site.behaviours, routes, None, tasks,
            build_itinerary(site, table, floor, key_path),
        )  # fmt: skip

    key_path, walkable = (*key_path, "area"), site.floors[floor].walkable
    standing = shapely.intersection(table.area, site.standing_areas[floor])
    if not shapely.is_empty(site.stair_and_lift_areas[floor]):
        standing = shapely.difference(
            standing, shapely.buffer(site.stair_and_lift_areas[floor], 0.3)
        )
    if not shapely.area(standing):
        raise LevelError(key_path, "none of it is walkable floor with room to stand")
    region = shapely.intersection(standing, with_route)
    if not shapely.area(region):
        raise LevelError(key_path, f"people here {no_way}")
    cut_off = shapely.difference(standing, with_route)
    warning = ""
    if shapely.area(cut_off) > 0.5:
        spot = max(polygons_of(cut_off), key=lambda part: part.area).representative_point()
        warning = f"nobody is placed near {format_point(spot.x, spot.y)}, since they {no_way}"
        walkable = shapely.difference(walkable, shapely.buffer(cut_off, PASSABLE_GAP / 2))
    room = shapely.area(shapely.intersection(table.area, walkable))
    if table.size > max(1, limits.DENSITY * room * 1.001) and not isinstance(table, StreamTable):
        cause = (
            f"{table.size:,} people do not fit: {room:,.1f} m² of the area is walkable, which "
            f"holds {int(limits.DENSITY * room * 1.001):,} at {limits.DENSITY:g} people/m²"
        )
        raise LevelError((*key_path[:-1], "count"), cause)
    # Whoever started in an exit would be safe without moving.
    exits = shapely.union_all([e.area for e in site.ordinary_exits() if e.floor == floor])
    clear = shapely.difference(region, shapely.buffer(exits, 0.02))
    if not shapely.area(clear):
        raise LevelError(key_path, "all of it lies inside an exit")
    region = shapely.MultiPolygon(polygons_of(clear))
    furniture = site.floors[floor].furniture if table.seated else None
    return CheckedCrowd(
        name, table, key_path, floor, profiles, site.behaviours, routes, region, tasks,
        build_itinerary(site, table, floor, key_path[:-1]), warning, furniture,
    )  # fmt: skip


def pick_share(share: float, draws: Floats) -> Ints:
    """Return the indices of a share of some people, given a uniform draw for each."""
    return np.argsort(draws)[: math.floor(share * len(draws) + 0.5)].astype(np.int32)


def wheelchair_area(walkable: Geometry) -> Geometry:
    """Return the part of a walkable area in which the centre of a wheelchair can be."""
    return shapely.buffer(walkable, -WHEELCHAIR_GAP / 2, quad_segs=2)


def _check_wheelchairs_fit(
    walkable: Geometry, table: PeopleTable, share: float, key_path: KeyPath
) -> None:
    """Check that a crowd's wheelchairs have room to start, as they would not in a row of seats."""
    roomy, needs = wheelchair_area(walkable), f"a gap of {WHEELCHAIR_GAP:.1f} m"
    if table.area is not None:
        if shapely.intersects(table.area, walkable) and not shapely.intersects(table.area, roomy):
            raise LevelError(
                (*key_path, "area"), f"no wheelchair fits anywhere in it: one needs {needs}"
            )
        return
    spots = shapely.points(np.array(table.positions))
    fit, wanted = (
        shapely.dwithin(spots, roomy, WHEELCHAIR_GAP / 2).sum(),
        math.ceil(share * table.size - 1e-9),
    )
    if fit < wanted:
        cause = (
            f"{wanted:,} of them may be wheelchair users, and {fit:,} of the points have {needs}"
        )
        raise LevelError((*key_path, "positions"), cause)


def _check_positions(
    site: Site, floor: int, with_route: Geometry, positions: Floats, key_path: KeyPath, no_way: str
) -> None:
    """Check that given positions are distinct, are on walkable floor and can reach an exit."""

    def refuse(wrong: Bools, cause: str) -> None:
        for n in np.flatnonzero(wrong)[:1].tolist():
            raise LevelError(
                (*key_path, "positions"), f"point {n + 1}, {format_point(*positions[n])}, {cause}"
            )

    positions = positions.reshape(-1, 2)
    x, y = positions.T
    walkable = site.floors[floor].walkable
    refuse(~shapely.contains_xy(walkable, x, y), "is not on walkable floor")
    refuse(
        shapely.contains_xy(site.stair_and_lift_areas[floor], x, y), "is on a stair or in a lift"
    )
    wrong = ~shapely.contains_xy(with_route, x, y)
    if wrong.any() and not shapely.is_empty(with_route):
        # These people may only be standing close to a wall.
        steps = shapely.shortest_line(shapely.points(positions[wrong]), with_route)
        wrong[wrong] = (shapely.length(steps) > PASSABLE_GAP) | ~shapely.covers(walkable, steps)
    refuse(wrong, no_way)
    repeated = np.ones(len(positions), np.bool_)
    spots = (positions / SAME_SPOT_DISTANCE).round()
    repeated[np.unique(spots, axis=0, return_index=True)[1]] = False
    refuse(repeated, "is on the same spot as an earlier one")


def place_people(crowds: list[CheckedCrowd], seed: int, present: dict[int, Floats]) -> list[Floats]:
    """Return positions for each crowd, clear of each other and of those `present` on each floor."""
    placed: dict[int, Floats] = {}
    for floor in sorted({crowd.floor for crowd in crowds}):
        here = {n: crowd for n, crowd in enumerate(crowds) if crowd.floor == floor}
        for n, crowd in here.items():
            if crowd.region is None:
                placed[n] = np.array(crowd.table.positions).reshape(-1, 2)
        given = [placed[n] for n in here if n in placed]
        fixed = np.vstack([present.get(floor, np.empty((0, 2))), *given])
        drawn = {n: crowd for n, crowd in here.items() if n not in placed}
        placed |= zip(drawn, _scatter(list(drawn.values()), seed, fixed), strict=True)
    return [placed[n] for n in range(len(crowds))]


def _scatter(crowds: list[CheckedCrowd], seed: int, fixed: Floats) -> list[Floats]:
    """Place one floor's crowds at random, as far apart as they fit, and clear of `fixed` points."""
    placed, tightest = fixed, SPACINGS[0]
    for crowd in crowds:
        sampler = PointSampler(crowd, crowd_rng(seed, crowd.name, "place"))
        wanted = len(placed) + crowd.table.size
        for spacing in SPACINGS:
            gained = wanted
            while (short := wanted - len(placed)) and gained * 40 >= min(short, crowd.table.size):
                candidates = sampler.draw(crowd.table.size + 100)
                candidates = _drop_too_close(candidates, placed, spacing)[:short]
                placed, gained = np.vstack([placed, candidates]), len(candidates)
                tightest = min(tightest, spacing)
        if len(placed) < wanted:
            raise _no_room_error(crowd, sampler.draw(1)[0])
    ends = np.cumsum([len(fixed), *(crowd.table.size for crowd in crowds)])
    if tightest < RELAXED_SPACING:
        _push_apart(placed, crowds, ends)
        _, second = _close_pairs(placed, MIN_SPACING)
        for row in second[second >= len(fixed)][:1].tolist():
            raise _no_room_error(crowds[int(np.searchsorted(ends, row, "right")) - 1], placed[row])
    positions = np.split(placed, ends)[1:-1]
    for crowd, points in zip(crowds, positions, strict=True):
        size = crowd.table.group_size
        if size > 1 and len(points) > 1 and crowd.region is not None:
            points[:] = cluster_groups(
                points,
                placed,
                size,
                crowd.table.group_spread,
                crowd.region,
                crowd_rng(seed, crowd.name, "gather"),
            )
        else:  # Neighbours get nearby rows, so they lie close in memory and each step is quicker.
            points[:] = points[np.lexsort((points[:, 0], points[:, 1] // 4))]
    for crowd, first in zip(crowds, ends.tolist(), strict=False):
        if crowd.furniture is not None and crowd.region is not None:
            draws = crowd_rng(seed, crowd.name, "seated").random(crowd.table.size)
            sitters = first + pick_share(crowd.table.seated, draws)
            take_seats(placed, sitters.tolist(), seats_at(crowd.furniture, crowd.region))
    return positions


def _no_room_error(crowd: CheckedCrowd, where: Floats) -> LevelError:
    cause = (
        f"{crowd.table.size:,} people do not fit: there is no room left near {format_point(*where)}"
    )
    return LevelError(crowd.key_path, cause)


class PointSampler:
    """Draws uniform random points in a crowd's region.

    It samples by triangle, so that a thin region with a large bounding box costs no more.
    """

    def __init__(self, crowd: CheckedCrowd, rng: np.random.Generator) -> None:
        assert crowd.region is not None
        triangles = shapely.get_parts(
            shapely.constrained_delaunay_triangles(_cut_small(crowd.region))
        )
        self._corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)
        self._shares = shapely.area(triangles) / shapely.area(triangles).sum()
        self._rng = rng

    def draw(self, count: int) -> Floats:
        corners = self._corners[self._rng.choice(len(self._shares), count, p=self._shares)]
        steps = self._rng.random((count, 2))
        steps = np.where(steps.sum(axis=1, keepdims=True) > 1, 1 - steps, steps)
        sides = corners[:, 1:3] - corners[:, :1]
        return np.asarray(corners[:, 0] + (sides * steps[:, :, None]).sum(axis=1))


def _cut_small(region: Geometry) -> list[Geometry]:
    """Cut a region into pieces with few holes, since triangulating is quadratic in their number."""
    if sum(map(shapely.get_num_interior_rings, polygons_of(region))) <= MAX_HOLES:
        return [region]
    left, bottom, right, top = shapely.bounds(region)
    x, y = (left + right) / 2, (bottom + top) / 2
    quarters = shapely.box([left, x] * 2, [bottom, bottom, y, y], [x, right] * 2, [y, y, top, top])
    return [piece for quarter in quarters for piece in _cut_small(overlap(region, quarter))]


def _close_pairs(points: Floats, within: float) -> tuple[Ints, Ints]:
    """Return the indices of each pair of points closer than `within`, the earlier point first."""
    cells = ((points - points.min(axis=0)) // within).astype(np.int64) + 1
    height = int(cells[:, 1].max()) + 2
    key = cells[:, 0] * height + cells[:, 1]
    order = np.argsort(key, kind="stable")
    key, own = key[order], np.arange(len(key))
    firsts, seconds = [], []
    # Search the rest of each point's cell and the cell above, then the three cells to the right.
    for low, high in (
        (own + 1, np.searchsorted(key, key + 1, "right")),
        (np.searchsorted(key, key + height - 1), np.searchsorted(key, key + height + 1, "right")),
    ):
        count = high - low
        firsts.append(np.repeat(own, count))
        seconds.append(np.arange(count.sum()) + np.repeat(low - np.cumsum(count) + count, count))
    a, b = order[np.concatenate(firsts)], order[np.concatenate(seconds)]
    close = np.hypot(*(points[a] - points[b]).T) < within
    return np.minimum(a, b)[close].astype(np.int32), np.maximum(a, b)[close].astype(np.int32)


def _drop_too_close(candidates: Floats, placed: Floats, spacing: float) -> Floats:
    """Return the candidates that are clear of all placed points and of each earlier candidate."""
    for earlier in (len(placed), len(placed) + len(candidates)):
        if not len(candidates):
            break
        first, second = _close_pairs(np.vstack([placed, candidates]), spacing)
        clash = second[(first < earlier) & (second >= len(placed))] - len(placed)
        candidates = np.delete(candidates, clash, axis=0)
    return candidates


def _push_apart(points: Floats, crowds: list[CheckedCrowd], ends: Ints) -> None:
    """Push close pairs of points apart, keeping each point in its own crowd's region."""
    for _ in range(40):
        first, second = _close_pairs(points, RELAXED_SPACING)
        offset = points[second] - points[first]
        distance = np.maximum(np.hypot(*offset.T), 1e-9)
        push = offset * (0.3 * (RELAXED_SPACING - distance) / distance)[:, None]
        step = np.column_stack(
            [
                np.bincount(second, s, len(points)) - np.bincount(first, s, len(points))
                for s in push.T
            ]
        )
        for crowd, start, end in zip(crowds, ends, ends[1:], strict=False):
            rows = np.arange(start, end)
            # A step that would leave the region is tried again along each axis, to slide.
            for axes in ((1, 1), (1, 0), (0, 1)):
                moved = points[rows] + step[rows] * axes
                fits = shapely.contains_xy(crowd.region, *moved.T)
                points[rows[fits]], rows = moved[fits], rows[~fits]
