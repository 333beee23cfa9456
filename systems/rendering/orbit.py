"""The building in the round, with its walls raised and its floors drawn apart, one over another."""

import bisect
import math
import time

import numpy as np
import pygame
import shapely

from components.building import Building, signs_up
from components.clock import TICKS_PER_SECOND
from components.columns import Floats, Point
from components.frame import Scene, ringing
from components.injury import Harm
from components.person import Outcome
from systems.rendering import meshes, sounds, theme
from systems.rendering.casualties import mark_injured
from systems.rendering.figures import draw_figures
from systems.rendering.flames import raise_flames
from systems.rendering.guidance import sign_mark
from systems.rendering.overlays import Categories, Overlay
from systems.rendering.smoke import lay_over
from systems.rendering.solids import Canvas, Lens, Mesh

FOCAL = 1.9
WALLS = 1.4  # m: cut off low, so that they hide few people
TALLEST_FLAME = 3.0  # m
APART = 0.4  # share of the plan's shorter side that is left between two floors
FILLED = 0.92  # share of the view, when the whole is shown
BUILDING = 0.015  # s of a frame
SMOOTHED = 1300  # pixels of width, up to which it is painted twice as large and shrunk


class Orbit:
    def __init__(self, building: Building) -> None:
        self._building = building
        bounds = shapely.total_bounds([layer.room for layer in building.layers])
        elevations = np.array([floor.elevation for floor in building.floors])
        self._real = np.unique(elevations)
        gaps = np.maximum(np.diff(self._real), APART * (bounds[2:] - bounds[:2]).min())
        self._shown = np.append(0, np.cumsum(gaps))
        self.heights = self.raised(elevations)
        self._box = np.array(
            [(x, y, z) for x in bounds[::2] for y in bounds[1::2] for z in (0, self._shown[-1] + 2)]
        )
        hulls = [shapely.get_coordinates(shapely.convex_hull(f.room)) for f in building.floors]
        self._outline = np.array(
            [
                (x, y, z + up)
                for hull, z in zip(hulls, self.heights, strict=True)
                for x, y in hull
                for up in (0, 2)
            ]
        )
        self.yaw, self.pitch = math.radians(100), math.radians(22 if len(gaps) else 42)
        self.target, self.distance = self._box.mean(axis=0), 1.0
        self.hurried = False
        self._fixed, self._unbuilt = Mesh.of([]), meshes.fixed(building, self.heights, WALLS)
        self._key: object = None
        self._backdrop = self._canvas = Canvas((1, 1), self.lens(), theme.OUTSIDE)

    def raised(self, z: Floats) -> Floats:
        return np.asarray(np.interp(z, self._real, self._shown))

    def lens(self, turn: float = 0.0) -> Lens:
        onward = Lens((0, 0, 0), self.yaw + turn, self.pitch, FOCAL).axes()[2]
        x, y, z = (self.target - self.distance * onward).tolist()
        return Lens((x, y, z), self.yaw + turn, self.pitch, FOCAL)

    def fit(self, view: pygame.Rect, sway: float = 0.0) -> None:
        """From every bearing within `sway` of the present one."""
        self.target = self._box.mean(axis=0)
        self.distance = 2 * FOCAL * float(np.linalg.norm(self._box[-1] - self._box[0]))
        for _ in range(8):  # perspective moves the middle of the picture, so this closes in on it
            lenses = [self.lens(turn) for turn in (-sway, 0, sway)]
            pixels = np.vstack([lens.project(self._outline, view)[0] for lens in lenses])
            low, high = pixels.min(axis=0), pixels.max(axis=0)
            dx, dy = view.center - (low + high) / 2
            self.pan(dx, dy, view)
            self.distance *= float(((high - low) / view.size).max() / FILLED) ** 0.6

    def turn(self, across: float, down: float) -> None:
        self.yaw -= across
        self.pitch = min(max(self.pitch + down, 0.08), 1.5)

    def pan(self, dx: float, dy: float, view: pygame.Rect) -> None:
        right, down, _ = self.lens().axes()
        self.target = self.target - (right * dx + down * dy) * self.distance / FOCAL / view.height

    def zoom(self, factor: float) -> None:
        self.distance = min(max(self.distance / factor, 4.0), 1e5)

    def to_plan(self, pixel: Point, view: pygame.Rect, floor: int) -> Point:
        """Where a pixel lies on a floor; far off, if it is above the horizon."""
        lens = self.lens()
        ray = np.array([*np.subtract(pixel, view.center), FOCAL * view.height]) @ lens.axes()
        far = (self.heights[floor] - lens.at[2]) / (ray[2] or 1e-9)
        x, y, _ = (lens.at + ray * (far if 0 < far < 1e3 else 1e3)).tolist()
        return x, y

    def person_at(self, scene: Scene, pixel: Point, view: pygame.Rect, reach: float) -> int | None:
        frame = scene.frame
        rows = np.flatnonzero(frame.outcome == int(Outcome.INSIDE))
        chests = np.column_stack([frame.position[rows], self.raised(frame.z[rows]) + 1.2])
        pixels, depth = self.lens().project(chests, view)
        gap = np.where(depth > 0, np.hypot(*(pixels - pixel).T), np.inf)
        near = gap < np.maximum(reach, 0.6 * FOCAL * view.height / np.maximum(depth, 1))
        return int(rows[near][gap[near].argmin()]) if near.any() else None

    def draw(
        self,
        surface: pygame.Surface,
        view: pygame.Rect,
        scene: Scene,
        overlay: Overlay | Categories,
        selected: int | None,
        floor: int,
        unit: float,
    ) -> None:
        frame, lens, floors = scene.frame, self.lens(), [*range(len(self.heights))]
        key = (
            lens,
            view.size,
            frame.shut.tobytes(),
            frame.closed.tobytes(),
            frame.broken.tobytes(),
        )
        if self._build_on() or key != self._key:
            scale = 2 if view.width <= SMOOTHED else 1
            size, self._key = (view.width * scale, view.height * scale), key
            self._backdrop, self._canvas = (Canvas(size, lens, theme.OUTSIDE) for _ in range(2))
            self._backdrop.triangles(meshes.changing(scene, floors, self.heights, WALLS))
            self._backdrop.triangles(self._fixed)
        self._canvas.copy_of(self._backdrop)
        rows = np.flatnonzero(np.isin(frame.outcome, (Outcome.INSIDE, Outcome.DEAD)))
        draw_figures(
            self._canvas, scene, rows.astype(np.int32), self.raised(frame.z[rows]), overlay
        )
        lay_over(self._canvas, scene, self.heights + WALLS - 0.05)
        raise_flames(self._canvas, scene, floors, self.heights, TALLEST_FLAME)
        self._canvas.blit(surface, view)
        surface.set_clip(view)
        self._draw_sounds(surface, view, scene, unit)
        self._draw_labels(surface, view, scene, floor, unit)
        self._draw_marks(surface, view, scene, selected, unit)
        surface.set_clip(None)

    def _build_on(self) -> bool:
        """Whether there was more to build. In a hurry, a large building takes a few frames."""
        deadline, parts = time.perf_counter() + BUILDING, []
        for part in self._unbuilt:
            parts.append(part)
            if self.hurried and time.perf_counter() > deadline:
                break
        if parts:
            self._fixed = Mesh.of([self._fixed, *parts])
        return bool(parts)

    def _pixel(self, point: tuple[float, ...], view: pygame.Rect) -> Point:
        x, y = self._canvas.lens.project(point, view)[0].tolist()
        return x, y

    def _draw_labels(
        self, surface: pygame.Surface, view: pygame.Rect, scene: Scene, chosen: int, unit: float
    ) -> None:
        for n in signs_up(scene.signs, scene.time * TICKS_PER_SECOND):
            sign = scene.signs[n]
            if self._backdrop.shows(at := (*sign.where, self.heights[sign.floor] + 2.2), view, 1):
                points = None if sign.points is None else sign.points - self.yaw + math.pi / 2
                sign_mark(surface, self._pixel(at, view), points, None, 7 * unit)
        for way_out, closed in zip(scene.exits, scene.frame.closed, strict=True):
            spot = shapely.point_on_surface(way_out.area)
            if not way_out.window and self._backdrop.shows(
                at := (spot.x, spot.y, self.heights[way_out.floor] + 2), view, 1
            ):
                words, fill = (
                    way_out.id + ": closed" * bool(closed),
                    theme.SHUT if closed else theme.EXIT,
                )
                theme.tag(surface, words, 13 * unit, fill, view, midbottom=self._pixel(at, view))
        for f, (floor, z) in enumerate(zip(scene.building.floors, self.heights, strict=True)):
            corners = np.column_stack([self._box[::2, :2], np.full(4, z)])
            pixels, depth = self._canvas.lens.project(corners, view)
            x, y = pixels[pixels[:, 0].argsort()[-2:]].mean(axis=0).tolist()  # its right-hand edge
            fill = theme.ui.accent if f == chosen else theme.WALL
            if len(self.heights) > 1 and depth.min() > 0 and view.collidepoint(x, y):
                theme.tag(surface, floor.id, 13 * unit, fill, view, midleft=(x + 8 * unit, y))

    def _draw_marks(
        self, surface: pygame.Surface, view: pygame.Rect, scene: Scene, row: int | None, unit: float
    ) -> None:
        frame = scene.frame
        inside = frame.outcome == int(Outcome.INSIDE)
        above = self.raised(frame.z) + np.where(frame.fallen, 0.6, 2.0)
        for harm in (Harm.MINOR, Harm.SEVERE):
            hurt = inside & (frame.harm == int(harm))
            heads = np.column_stack([frame.position[hurt], above[hurt]])
            mark_injured(surface, self._backdrop.showing(heads, view, 3), round(5 * unit), harm)
        if row is not None and row < len(inside) and inside[row]:
            x, y = self._pixel((*frame.position[row], above[row]), view)
            pointer = [(x, y), (x - 8 * unit, y - 16 * unit), (x + 8 * unit, y - 16 * unit)]
            if view.collidepoint(x, y):
                pygame.draw.polygon(surface, theme.SELECTED, pointer)
                pygame.draw.aalines(surface, theme.WHITE, True, pointer)

    def _draw_sounds(
        self, surface: pygame.Surface, view: pygame.Rect, scene: Scene, unit: float
    ) -> None:
        now, lasts = scene.time * TICKS_PER_SECOND, sounds.LASTS * TICKS_PER_SECOND
        past = scene.marks[: bisect.bisect_right(scene.marks, now, key=lambda mark: mark.tick)]
        recent = [m for m in past[-sounds.MOST :] if now - m.tick < lasts and m.kind != "alarm"]
        turn = np.linspace(0, math.tau, 48)
        for mark in [*ringing(past)[-sounds.MOST :], *recent]:
            if mark.kind in sounds.REACH and mark.where is not None:
                share = (now - mark.tick) / lasts % 1
                ring = np.column_stack([np.cos(turn), np.sin(turn), 0 * turn])
                ring = ring * sounds.REACH[mark.kind] * share
                ring += (*mark.where, self.heights[mark.floor] + 1.5)
                pixels, depth = self._canvas.lens.project(ring, view)
                if depth.min() > 1:
                    faded = pygame.Color(theme.SOUNDS[mark.kind]).lerp(theme.OUTSIDE, share**2)
                    pygame.draw.lines(surface, faded, False, pixels.tolist(), round(2 * unit))
