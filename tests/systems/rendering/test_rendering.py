import numpy as np
import pygame
import pytest
import shapely

from components.people.mind import Activity
from evacgame import Simulation
from evacgame.simulation.frame_capture import frame_of
from evacgame.ui.game.sources.live_run import LiveRun
from systems.rendering import theme
from systems.rendering.camera import Camera
from systems.rendering.colour_modes import RAMP, level_of_service
from systems.rendering.plan_view.selection import view_cone
from systems.rendering.renderer import Rendering
from tests.helpers import box, hall, one_door, ran


def test_the_ramp_gets_lighter_all_the_way_so_that_it_needs_no_colour_vision():
    luminance = (RAMP[::16] / 255) ** 2.2 @ (0.2126, 0.7152, 0.0722)
    assert (np.diff(luminance) > 0).all()


def test_zooming_keeps_the_point_under_the_pointer():
    camera = Camera(pygame.Rect(10, 20, 400, 300), 5e6, 7e6, 12.0)
    before = camera.to_plan((50, 60))
    camera.zoom_about((50, 60), 3.0)
    assert camera.to_plan((50, 60)) == pytest.approx(before, abs=1e-6)


def test_each_thing_is_drawn_where_it_is_and_in_its_colour():
    pygame.font.init()
    crowds = [{"positions": [[4, 3]], "facing": 0}, {"positions": [[4, 9]], "facing": 0, "fear": 1}]
    level = one_door(*crowds, is_open=False, events=[])
    level["floors"][0]["obstacles"] = [box(9, 5, 10, 6)]
    surface = pygame.Surface((1600, 900), 0, 32)
    camera = Camera(surface.get_rect())
    camera.fit(np.array([0, 0, 24, 12]), 30)
    Rendering(camera).process(surface, LiveRun(Simulation(level), None).scene(), 1.0)
    expected = {
        (12, 2): theme.FLOOR,
        (9.5, 5.5): theme.WALL,
        (16, 6): theme.SHUT,
        (23.5, 2): theme.EXIT_FILL,
        (4, 3.16): tuple(RAMP[0]),  # a shoulder
        (4, 9.16): tuple(RAMP[-1]),
    }
    assert {at: tuple(surface.get_at(camera.pixel(at)))[:3] for at in expected} == expected


def test_the_view_cone_ends_at_walls():
    level = hall({"positions": [[4, 6]], "facing": 0}, floor={"obstacles": [box(8, 5, 9, 7)]})
    cone = shapely.Polygon(view_cone(LiveRun(Simulation(level), None).scene(), 0))
    seen = shapely.contains_xy(cone, [7, 15, 15, 2], [6, 6, 11, 6])
    assert seen.tolist() == [True, False, True, False]


def test_the_level_of_service_follows_fruin_s_three_scales():
    frame = frame_of(ran(hall({"count": 4, "area": box(1, 1, 9, 9)}), 0).world)._replace(
        density=np.array([0.3, 1.0, 1.0, 1.0]),
        activity=np.array([Activity.LEAVING] * 3 + [Activity.UNAWARE]),
        on_steps=np.array([False, False, True, False]),
    )
    # 1 per m² is 10.8 ft² each: D on a walkway, C on a stair, and B in a queue.
    assert ["ABCDEF"[level] for level in level_of_service(frame)] == ["A", "D", "C", "B"]


def test_density_counts_only_the_floor_and_pressure_needs_unlike_velocities():
    file = {"positions": [[x, 0.5] for x in np.arange(1, 21, 0.5)], "facing": 0}
    simulation = ran(hall(file, size=(24, 1), events=[]), 4)
    frame = frame_of(simulation.world)
    assert frame.density[5:-5].mean() == pytest.approx(2, rel=0.25)
    assert frame.pressure.max() < 1e-3
