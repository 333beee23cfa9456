"""The window, driven only through pygame's queue of input events."""

import math
import random
import re

import numpy as np
import pygame
import pytest

from components.building.signs import signs_up
from components.people.helping import HelpingRole
from evacgame.replay.reader import Replay
from evacgame.ui.app.menu import Menu
from evacgame.ui.game.hud.inspector import describe_beliefs, describe_mind, give_account
from evacgame.ui.game.sources.replay_playback import ReplayPlayback
from evacgame.ui.widgets import audio
from tests.helpers import ALARM, box, one_door, ran, stairwell, two_ways
from tests.monkey import play_at_random

LEVEL = two_ways({"count": 60, "area": box(6, 1, 15, 11)}, events=[])


def test_a_whole_game_from_alarm_to_a_replay_that_verifies(play, command):
    player = play()
    player.wait(1)
    assert not player.scene.frame.activity.any()
    player.button("Alarm")
    player.wait(1)
    assert player.scene.frame.activity.all()

    player.press("s")
    player.click(player.at(11, 6))
    player.wait(0.5)
    assert player.scene.frame.fear.max() > 0.6

    player.button("Door")
    player.click(player.at(16, 6))
    player.wait(2)
    assert np.flatnonzero(player.scene.frame.shut).tolist() == [0]

    player.press("space")
    stopped = player.scene.time
    player.wait(1)
    assert player.scene.time == stopped
    player.press(".")
    assert player.scene.time == pytest.approx(stopped + 0.05)

    row = int(np.argmin(player.scene.frame.position[:, 0]))
    player.press("i")
    player.click(player.at(*player.scene.frame.position[row]))
    assert player.screen.rendering.selected == row
    live, mind = player.scene.frame.position.copy(), describe_mind(player.scene, row)
    assert mind[0] == "Making for the west exit"

    player.button("Review")
    player.button("Replay")
    assert isinstance(player.screen.playback, ReplayPlayback)
    assert not player.scene.frame.shut.any()
    player.press("space")
    player.screen.seek(stopped)
    assert isinstance(player.screen.playback, ReplayPlayback)
    assert player.scene.frame.position == pytest.approx(live, abs=3 * 0.05)  # a step apart
    assert describe_mind(player.scene, player.screen.rendering.selected) == mind
    kinds = [mark.kind for mark in player.scene.marks if mark.kind != "outcry"]
    assert kinds == ["alarm", "scream", "close"]

    path = player.screen.playback.replay.path
    player.drag(player.screen.timeline.center, player.screen.timeline.move(40, 0).midright)
    player.press("space")
    player.wait(1)
    assert player.scene.time > stopped + 0.5
    player.press("n")
    assert player.scene.time == 0
    assert Replay(path).complete
    assert command("replay", path, "--verify")[0] == 0


@pytest.mark.parametrize("keys", ["[[", "", "]]]]"])
def test_the_window_gives_the_headless_hash_at_any_speed(play, keys):
    level = {**LEVEL, "duration": 3, "events": [ALARM, {"at": 1, "do": "bang", "where": [9, 6]}]}
    player = play(level)
    for key in keys:
        player.press(key)
    player.click(player.at(*player.scene.frame.position[0]))  # its route is worked out to be drawn
    while not player.screen.playback.ended:
        player.wait(0.3)
    assert player.screen.playback.simulation.state_hash() == ran(level).state_hash()


def test_barriers_and_people_are_drawn_in_even_while_paused(play):
    player = play()
    player.press("space")
    player.press("w")
    player.drag(player.at(19, 0.3), player.at(19, 11.7))
    assert np.array(player.scene.gates[-1].line)[:, 1].tolist() == [0, 12]  # snapped to the walls
    player.press("p")
    player.click(player.at(21, 6))
    assert len(player.scene.frame.fear) == 70
    player.press("d")
    player.click(player.at(19, 3))
    assert not player.scene.frame.shut.any()


def test_the_view_pans_zooms_and_fits(play):
    player = play()
    home = player.at(12, 6)
    player.drag(home, (home[0] + 100, home[1] + 50), button=3)
    assert player.at(12, 6) == (home[0] + 100, home[1] + 50)
    zoom = player.screen.camera.zoom
    player.post(pygame.MOUSEWHEEL, x=0, y=2)
    assert player.screen.camera.zoom == pytest.approx(zoom * 1.44)
    player.press("0")
    assert player.at(12, 6) == home


@pytest.mark.slow
def test_the_menu_lists_the_run_and_opens_levels_and_replays(play, data_folder):
    (data_folder / "replays").mkdir(parents=True)
    (data_folder / "replays" / "0-broken.evac").write_bytes(b"not a replay")
    player = play()
    player.wait(1)
    player.press("escape")
    player.button("Your replays")
    player.choose("0-broken.evac")
    assert isinstance(player.screen, Menu)
    player.button("Your replays")
    player.click(player.screen.page.choices[0].rect.center)
    assert player.screen.playback.span == pytest.approx(1, abs=0.11)
    player.press("escape")
    player.press("2")
    assert player.screen.playback.level.name == "The club"
    assert player.screen.playback.upcoming()
    player.button("Script")
    assert not player.screen.playback.upcoming()


def test_floors_are_switched_by_key_and_by_click(play):
    player = play(stairwell({"floor": "2", "positions": [[5, 5]]}, count=3, events=[]))
    shown = []
    for key in ("u", "page up", "j"):
        player.press(key)
        shown.append(player.screen.camera.floor)
    assert shown == [0, 1, 0]  # it opens where the people are, and comes round from the top
    view = player.screen.camera.view
    player.click((view.left + 40, view.top + 20))  # the top of the stack
    player.click(player.at(5, 5))
    assert (player.screen.camera.floor, player.screen.rendering.selected) == (2, 0)


@pytest.mark.parametrize("size", [(960, 540), (1280, 720), (1024, 768), (3840, 2160)])
@pytest.mark.slow
def test_every_action_has_its_own_key_and_a_button_that_fits(play, size):
    player = play(stairwell({"positions": [[5, 5]]}), size)
    game = player.screen
    keys = [key for action in game.controls.hidden_actions for key in action.keys]
    assert len(keys) == len(set(keys))
    player.click(player.at(5, 5))
    player.wait(1)
    player.press("r")
    shown = {"Lists"}
    for key in ["tab"] * 12 + ["shift+a"] + ["tab"] * 12:
        buttons, whole = game.controls.buttons, pygame.Rect((0, 0), size)
        rects = [button.rect for button in buttons] + [game.timeline, game.camera.view]
        assert all(whole.contains(rect) for rect in rects)
        assert all(len(rect.collidelistall(rects)) == 1 for rect in rects)
        shown |= {action.label for action in buttons.values()}
        if game.drop_down is not None:
            assert whole.contains(game.drop_down.rect)
            shown |= {action.label for _, action in game.drop_down.rows}
        player.press(key)
    assert shown >= {action.label for action in game.controls.hidden_actions}


@pytest.mark.slow
@pytest.mark.parametrize("beside", [False, True], ids=["between frames", "on a thread"])
def test_random_input_never_breaks_the_window_and_its_replays_verify(
    play, data_folder, command, request, beside
):
    if beside:
        request.getfixturevalue("large")
    play_at_random(player := play(), random.Random(4), 75)
    player.app.game.session.close()
    paths = list((data_folder / "replays").iterdir())
    assert [command("replay", path, "--verify")[0] for path in paths] == [0] * max(len(paths), 1)


def test_it_plays_on_with_no_audio_device_and_nowhere_to_record(play, monkeypatch, data_folder):
    pygame.mixer.quit()
    monkeypatch.setenv("SDL_AUDIODRIVER", "absent")
    data_folder.write_text("a file where the folder should be")
    player = play()
    for key in "am":
        player.press(key)
    player.wait(1)
    player.press("r")
    assert "not being recorded" in player.dialog_text
    player.press("return")
    player.wait(1)
    assert not player.app.audio.available
    assert player.screen.playback.replay is None
    assert player.scene.frame.activity.all()


def test_the_alarm_sounds_until_it_is_muted(play):
    assert all(0.05 < np.abs(wave).max() <= 1.2 for wave in audio.build_waveforms().values())
    player = play()
    pygame.mixer.stop()
    player.press("a")
    player.wait(0.3)
    assert pygame.mixer.get_busy()
    player.press("m")
    assert not pygame.mixer.get_busy()


def test_signs_are_put_up_turned_and_taken_down_and_staff_are_posted(play):
    player = play()

    def standing():
        player.wait(0.2)
        scene = player.scene
        return [round(math.degrees(scene.signs[n].points)) for n in signs_up(scene.signs, math.inf)]

    player.press("g")
    player.drag(player.at(4, 6), player.at(4, 9))
    assert standing() == [90]
    player.click(player.at(4, 6))
    assert standing() == [0]
    player.press("d")
    player.click(player.at(4, 6))
    assert standing() == []
    player.press("v")
    player.drag(player.at(5, 11), player.at(1, 0.5))
    player.press("a")
    player.wait(1)
    assert describe_mind(player.scene, 60) == (
        "Directing people",
        "They send people to the west exit. They heard the alarm.",
    )
    for key in "789":
        player.press(key)
    assert player.screen.rendering.overlay.title == "Chosen exit"


def test_rumours_announcements_and_blasts_show_live_and_in_the_replay(play):
    player = play()
    player.press("o")
    player.drag(player.at(10, 6), player.at(1, 0.5))
    player.wait(3)
    player.press("k")
    assert player.screen.rendering.overlay.title == "Belief that west is blocked"
    believer = int(player.scene.frame.belief[:, 1].argmax())
    assert "west is blocked 100%" in describe_beliefs(player.scene, believer)

    player.press("x")
    player.drag(player.at(10, 6), player.at(11.2, 6))
    player.wait(5)
    helped = int(np.flatnonzero(player.scene.frame.role == HelpingRole.HELPED)[0])
    assert describe_mind(player.scene, helped)[0].startswith("Helped by person")

    player.press("e")
    player.click(player.at(8, 6))
    player.wait(0.2)
    player.click(player.at(23.5, 6))
    player.press("y")
    player.press("c")
    player.wait(0.5)
    said = [mark.caption for mark in player.scene.marks if mark.kind != "outcry"]
    assert said[2:] == ["“Please stay calm”", "“Leave by east”", "Voice alarm", "All clear"]

    player.press("shift+r")
    assert player.scene.frame.belief.shape[1] == 1  # the rumour has yet to start
    player.screen.seek(8)
    assert describe_mind(player.scene, helped)[0].startswith("Helped by person")
    assert "west is blocked" in describe_beliefs(player.scene, believer)


@pytest.fixture
def large(monkeypatch):
    """Make the window treat any crowd as large, and so step it on a thread."""
    monkeypatch.setattr("evacgame.ui.game.sources.live_run.thread_count", lambda: 2)
    for module in ("game.sources.live_run", "game.sources.session", "app.window", "app.main_loop"):
        monkeypatch.setattr(f"evacgame.ui.{module}.LARGE_CROWD", 1)


def test_a_hurried_frame_looks_like_a_whole_one_but_for_the_panel(play, large):
    player = play()
    player.press("a")
    player.wait(1)
    app, game = player.app, player.screen
    game.playback.advance = lambda elapsed: None
    game.playback.flush()
    for _ in range(12):
        app.frame(0.2)
    surface = app.window.get_surface()
    whole, view = pygame.surfarray.array3d(surface), game.camera.view
    surface.fill("red", view)
    surface.set_at(view.topright, "red")
    app.frame(0.03)
    assert np.argwhere((pygame.surfarray.array3d(surface) != whole).any(axis=2)).tolist() == [
        [*view.topright]
    ]
    app.frame(0.2)
    assert (pygame.surfarray.array3d(surface) == whole).all()


def test_a_paused_large_run_takes_one_tick_for_each_command_or_step(play, large):
    show = play().screen.playback
    show.paused = True
    before = show.simulation.tick
    show.send("alarm")
    show.send("close", target="nothing")
    show.single_step()
    assert show.simulation.tick == before + 2
    assert [mark.kind for mark in show.marks] == ["alarm"]
    assert "nothing" in show.notices[-1]


def test_a_list_is_worked_by_the_mouse_or_the_arrows_and_leaves_the_plan_alone(play):
    player = play()
    game = player.screen
    player.button("Incident")
    player.click(player.at(3, 11))  # This only closes the list.
    assert (game.drop_down, game.rendering.selected, game.tool.label) == (None, None, "Inspect")
    player.button("Incident")
    for key in ("down", "down", "return"):
        player.press(key)
    assert (game.drop_down, game.tool.label) == (None, "Bang")
    player.button("Colour")
    player.press("3")
    assert (game.drop_down, game.rendering.overlay.field) == (None, "density")
    player.button("4×")
    assert game.playback.speed == 4


def test_the_account_of_someone_cut_off_names_no_open_exit_and_no_figure(play):
    level = one_door(
        {"positions": [[12, 6]]},
        is_open=True,
        events=[ALARM, {"at": 0.5, "do": "close", "target": "door"}],
    )
    player = play(level)
    player.wait(8)
    doing, account = give_account(player.scene, 0)
    assert doing == "Cut off"
    assert "Every way they know is blocked." in account
    assert not re.search(r"exit|\d", account)
