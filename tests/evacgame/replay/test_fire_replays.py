import numpy as np
import pygame
import pytest

from evacgame import Simulation
from evacgame.common.jobs import run_job
from evacgame.outputs.debrief.analysis import analyse_replay
from evacgame.outputs.debrief.page import write_page
from evacgame.replay.reader import Replay
from evacgame.replay.rewind import _resume_from_checkpoint
from evacgame.simulation.frame_capture import frame_of
from evacgame.ui.game.sources.replay_playback import ReplayPlayback
from evacgame.ui.game.viewer import Viewer
from systems.rendering.colour_modes import OVERLAYS
from tests.helpers import STAYS, box, hall, one_door


@pytest.fixture(scope="module")
def burnt(tmp_path_factory):
    """The fire starts after the recording does, and is at its worst at the checkpoint of 30 s."""
    level = one_door(
        {"count": 12, "area": box(2, 1, 8, 4), "facing": -90},
        is_open=False,
        events=[{"at": 3, "do": "smoke", "extinction": 0.8, "area": box(0, 0, 16, 12)}],
        windows=[{"id": "window", "line": [[4, 0], [6, 0]], "breaks_in": 1}],
        combustibles=[{"id": "boxes", "area": box(10, 9, 15, 12), "spread": 0.2}],
        detectors=[{"id": "detector", "where": [13, 10], "senses": "heat"}],
        model={"constants": {"windows": {"thinks_of_it": 2}}},
    )
    path = tmp_path_factory.mktemp("fire") / "run.evac"
    with Simulation(level) as simulation:
        simulation.record(path)
        simulation.send("fire", at=5, where=[14, 11], growth=20, peak=800)
        simulation.run(48)
    return simulation, Replay(path)


def test_a_replay_holds_the_air_and_what_the_fire_led_to(burnt):
    simulation, replay = burnt
    live, kept = frame_of(simulation.world), replay.frame(-1)
    assert kept.extinction == pytest.approx(live.extinction, abs=0.011)
    assert kept.burning == pytest.approx(live.burning, abs=1.01)
    assert live.burning.sum() > 800
    assert (replay.grid.cell == simulation.world.air.grid.cell).all()
    assert not len(replay.frame(0).extinction)
    assert {"fire", "alarm", "window"} <= {mark.kind for mark in replay.marks}


@pytest.mark.parametrize("tick", [600, 900])
def test_a_checkpoint_in_a_fire_carries_on_exactly(burnt, tick):
    _, replay = burnt
    with _resume_from_checkpoint(replay, tick, Simulation) as resumed:
        assert resumed.tick == tick
        resumed.step(60 - (tick + 60) % 40)  # Every 40th tick's hash is of the whole state.
        assert resumed.state_hash() == replay.hashes[resumed.tick]


@pytest.mark.parametrize("view", ["plan", "3d", "eyes"])
def test_smoke_darkens_every_view_and_flames_show(burnt, view):
    pygame.font.init()
    show = ReplayPlayback(burnt[1])

    def picture(seconds):
        show.seek(seconds)
        surface, viewer = pygame.Surface((480, 270), 0, 32), Viewer(show.scene())
        viewer.set_viewport(surface.get_rect(), 0.4)
        viewer.rendering.selected = 0 if view == "eyes" else None
        viewer.rendering.overlay = next(o for o in OVERLAYS if o.field == "group")  # all grey
        viewer.set_view(view)
        viewer.draw(surface, show.scene(), 0.4)
        return pygame.surfarray.array3d(surface).astype(int)

    before, during = picture(1), picture(20)
    assert during.mean() < before.mean() - 8
    if view != "eyes":
        flames = [
            ((p[..., 0] > 170) & (p[..., 0] > p[..., 2] + 140)).sum() for p in (before, during)
        ]
        assert flames[1] > flames[0] + 30


def test_the_debrief_sets_the_time_available_against_the_time_needed(tmp_path):
    crowd = {"positions": [[3.2, 3.2], [15.2, 3.2]], "premovement": STAYS, "incapacitated_at": 100}
    events = [{"at": 4, "do": "smoke", "extinction": 0.35, "area": box(0, 0, 8, 12)}]
    with Simulation(hall(crowd, events=events)) as simulation:
        simulation.record(tmp_path / "run.evac")
        simulation.run(10)
    replay = Replay(tmp_path / "run.evac")
    facts = run_job(analyse_replay(replay))
    cells = facts.grid.cells_of(np.zeros(2, int), np.array(crowd["positions"]))
    assert facts.aset_rset.margin.flat[cells].tolist() == [pytest.approx(4 - 10, abs=0.5), np.inf]
    assert facts.aset_rset.exposed == {0}
    run_job(write_page([replay], tmp_path / "page.html"))
    assert "1 person met untenable air" in (tmp_path / "page.html").read_text()
