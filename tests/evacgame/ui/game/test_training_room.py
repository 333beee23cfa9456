"""Drills, branches, being there and presenting, in the window."""

import numpy as np
import pygame
import pytest
from pygame_gui.elements import UIButton

from evacgame import Simulation, System
from evacgame.drills.progress import load_progress
from evacgame.player.hearing import Listeners
from evacgame.replay.archive import Archive
from evacgame.replay.reader import Replay
from evacgame.ui.game.compare import ComparisonScreen, comparison_rows
from systems.rendering import theme
from tests.helpers import ALARM, STAYS, box, hall, one_door, two_ways

SMALL = two_ways({"count": 12, "area": box(12, 3, 15, 9)}, events=[{"at": 4, "do": "alarm"}])


@pytest.mark.slow
def test_the_first_drill_from_its_briefing_to_the_handouts(play, data_folder, command):
    player = play("drill-unknown-exit")
    assert "All of the guests out by 2:00" in player.dialog_text
    player.wait(1)
    assert player.scene.time == 0
    player.button("Begin")
    assert not player.screen.playback.upcoming()
    player.finish()
    assert (player.screen.session.time, "sooner?" in player.dialog_text) == (18, True)
    player.button("Tell them to hurry")
    assert player.screen.banner.title == "Not the best: Tell them to hurry"
    player.button("Inspect")
    player.click(player.at(*player.scene.frame.position[player.scene.frame.outcome == 0][0]))
    assert player.screen.rendering.selected is not None  # the answer blocks nothing
    player.button("Play")
    player.wait(2)

    player.rewind_to(18)
    player.button("Staff")
    player.drag(player.at(11, 6), player.at(-2.4, 0.7))
    assert (player.screen.session.branch_name, len(player.scene.frame.fear)) == ("Try 2", 171)
    player.button("Play")
    player.finish()
    player.press("space")
    player.finish()
    assert "The public were out after 1:" in player.dialog_text
    assert player.dialog.title == "Drill passed"
    assert load_progress() == {"The exit nobody knows": 2}

    player.button("Debrief")
    player.button("Done")
    player.screen.seek(player.screen.session.time - 3)
    player.press("shift+v")
    for label in ("GIF", "854", "From", "Save", "Done"):
        player.button(label)
    player.press("shift+s")
    handouts = sorted(path.suffix for path in (data_folder / "handouts").iterdir())
    assert handouts == [".gif", ".html", ".png"]
    player.press("shift+o")
    player.button("Next drill")
    assert player.dialog.title == "Signs for strangers"


@pytest.mark.slow
def test_branches_are_named_switched_compared_and_found_again(play, command):
    player = play(SMALL)
    player.finish()
    first = player.screen.playback.simulation.summary()
    assert player.dialog.title.startswith("All 12 were out")
    player.button("Close")
    player.rewind_to(1)
    player.press("a")
    player.press("shift+m")
    player.button("Add one")
    player.type("Bell")
    player.press("space")
    player.finish()
    second = player.screen.playback.simulation.summary()
    assert "Against “First run”" in player.dialog_text
    player.button("Compare")
    player.button("First run")
    assert isinstance(player.screen, ComparisonScreen)
    assert player.screen.compared.summaries == [first, second]
    assert float(comparison_rows(first, second)[0][3].removesuffix(" s")) == pytest.approx(
        -3, abs=1
    )
    player.wait(2)
    assert [show.time for show in player.screen.playbacks] == [pytest.approx(3, abs=0.2)] * 2
    player.button("Back")

    player.press("shift+b")
    player.click([*player.dialog.controls.buttons][3].rect.center)
    player.type("<Early> bell")
    player.button("First run")
    player.rewind_to(2)
    player.button("Take over")
    player.press("space")
    player.finish()
    assert player.screen.playback.simulation.summary() == first
    path = player.screen.session.path
    player.press("escape")
    player.press("n")
    assert [branch.name for branch in Archive(path).branches] == [
        "First run",
        "<Early> bell",
        "Try 3",
    ]
    assert [[*Replay(path, n).bookmarks().values()] for n in range(3)] == [[], ["Bell"], []]
    assert command("replay", path, "--verify")[0] == 0


def test_an_unfinished_replay_is_carried_on_and_an_inexact_one_run_afresh(play, tmp_path, command):
    class Nudge(System):
        def process(self, world):
            world.people.minds.fear[0] += 1e-3

    for name in ("exact", "inexact"):
        with Simulation(SMALL) as simulation:
            if name == "inexact":
                simulation.add_system(Nudge())
            simulation.record(path := tmp_path / f"{name}.evac")
            simulation.send("close", target="door", at=1)
            simulation.run(3)
        player = play(Replay(path))
        player.wait(4)
        player.button("Take over")
        if name == "inexact":
            assert "cannot be carried on exactly" in player.dialog_text
            player.button("Run it afresh")
        player.press("space")
        player.wait(1)
        session = player.screen.session
        assert (session.time, player.scene.frame.shut[0]) == (pytest.approx(4, abs=0.11), True)
        kept = session.path
        session.close()
        assert (kept == path, len(Archive(kept).branches)) == (name == "exact", 1)
        assert command("replay", kept, "--verify")[0] == 0


def colour_at(player, pixel):
    return tuple(player.app.window.get_surface().get_at(pixel))[:3]


def test_being_there_walks_one_person_and_shows_only_what_they_see(play, command):
    player = play(one_door({"positions": [[12, 3]], "speed": 1.0, "facing": 0}, events=[]))
    player.button("Be there")
    player.click(player.at(12, 3))
    player.wait(0.3)
    assert colour_at(player, player.at(15, 3)) == theme.FLOOR
    assert colour_at(player, player.at(18, 3)) == theme.UNSEEN  # behind the wall
    assert colour_at(player, player.at(6, 3)) == theme.UNSEEN  # behind them
    player.hold("up", 3)
    player.wait(1)
    assert player.scene.frame.position[0] == pytest.approx((12, 6), abs=0.4)
    player.click(player.at(18, 6))
    player.wait(2)
    player.press("v")
    player.hold("w", 12)
    assert player.dialog.title.startswith("All 1 were out")
    assert player.screen.controller is None
    assert command("replay", player.screen.session.path, "--verify")[0] == 0


def test_someone_who_was_being_steered_goes_their_own_way_after_a_take_over(play, command):
    player = play(one_door({"positions": [[12, 3]], "speed": 1.0}))
    player.button("Be there")
    player.click(player.at(12, 3))
    player.wait(4)
    player.press("escape")
    player.wait(1)
    player.screen.seek(2)
    player.press("return")
    player.press("space")
    player.wait(20)
    assert player.dialog.title.startswith("All 1 were out")
    assert command("replay", player.screen.session.path, "--verify")[0] == 0


def test_the_buttons_follow_the_layout_however_often_it_changes(play):
    player = play(one_door({"positions": [[12, 3]], "speed": 0.3}))

    def shown():
        controls = player.screen.controls
        sprites = controls._manager.get_sprite_group().sprites()
        assert {s for s in sprites if isinstance(s, UIButton) and s.visible} == {*controls.buttons}
        return [action.label for action in controls.buttons.values()]

    usual = shown()
    player.wait(2)
    player.button("Be there")
    player.click(player.at(5, 8))  # The player becomes a new marshal.
    assert "Leave" in shown()
    player.press("escape")
    assert shown() == [*usual, "Numbers"]
    player.screen.seek(1)
    player.wait(0)
    assert "Numbers" not in shown()


def test_keys_typed_while_the_menu_loads_are_kept(play):
    player = play()
    for key in (pygame.K_ESCAPE, pygame.K_d, pygame.K_1):
        pygame.event.post(pygame.event.Event(pygame.KEYDOWN, key=key, mod=0, unicode=""))
    player.wait(0)
    player.wait(0)
    assert player.dialog.title == "The exit nobody knows"


def test_a_marshal_in_the_players_hands_sends_people_where_they_choose(play):
    player = play(two_ways({"positions": [[9, 6]], "knows": ["east"], "speed": 0.3}, events=[]))
    player.press("shift+t")
    player.click(player.at(14, 11))
    for sent_to in (0, 1):  # the nearest at first
        player.wait(3)
        assert player.scene.frame.exit.tolist() == [sent_to, sent_to]
        player.button("Send to" if sent_to == 0 else "Leave")
    player.wait(1.5)
    assert player.scene.frame.exit[1] == 1
    assert [mark.kind for mark in player.scene.marks] == ["add", "steer", "release"]


def test_only_a_sound_that_rises_above_the_background_is_heard(play):
    # A scream of 100 dB is 86 at 5 m and 74 at 20 m.
    events = [{"at": 0, "do": "scream", "where": [2, 6]}]
    crowd = {"positions": [[7, 6], [22, 6]], "premovement": STAYS}
    player = play(hall(crowd, floor={"background": 80}, events=events))
    player.wait(0.2)
    assert [Listeners().hears(player.scene, row, player.scene.marks[0]) for row in (0, 1)] == [
        True,
        False,
    ]


def test_presenting_follows_draws_lightens_and_hides(play):
    player = play(hall({"positions": [[4, 6]], "speed": 1.0}, events=[ALARM]))
    player.click(player.at(4, 6))
    player.press("shift+f")
    player.wait(2)
    assert player.at(*player.scene.frame.position[0]) == player.screen.camera.view.center
    player.press("0")
    player.click(player.at(20, 2))
    player.press("shift+p")
    player.drag(player.at(10, 2), player.at(14, 2))
    assert colour_at(player, player.at(12, 2)) == theme.INK
    player.press("z")
    assert colour_at(player, tuple(map(round, player.screen.viewer.pixel((12, 2))))) == theme.INK
    for key in ("z", "shift+w", "shift+l"):
        player.press(key)
    assert colour_at(player, player.at(12, 2)) == theme.FLOOR
    assert colour_at(player, (1, 60)) == theme.WHITE
    player.press("shift+h")
    assert (player.screen.controls.buttons, player.screen.camera.view.width) == ({}, 1280)
    player.press("escape")
    assert player.screen.controls.buttons


def test_in_3d_a_click_finds_the_person_and_the_place(play):
    player = play(hall({"positions": [[4, 6], [18, 3]], "premovement": STAYS}, events=[]))
    player.press("z")
    player.drag((500, 400), (580, 430))
    viewer = player.screen.viewer
    head = viewer.orbit.lens().project((18, 3, 1.2), viewer.camera.view)[0]
    red, _, blue = colour_at(player, pixel := tuple(map(round, head)))
    assert blue - red > 50
    player.click(pixel)
    assert viewer.rendering.selected == 1
    player.press("b")
    player.click(tuple(map(round, viewer.pixel((9, 9)))))
    player.wait(0.2)
    assert np.array(player.scene.marks[0].where) == pytest.approx((9, 9), abs=0.1)


@pytest.mark.slow
def test_closing_the_window_during_a_video_leaves_no_file(play, data_folder):
    player = play(SMALL)
    player.wait(30)
    player.press("escape")
    player.press("shift+v")
    player.post(pygame.KEYDOWN, key=pygame.K_RETURN, mod=0, unicode="")
    assert [path.name[0] for path in (data_folder / "handouts").iterdir()] == ["."]
    player.screen.cancel_job()
    assert not [*(data_folder / "handouts").iterdir()]
