"""Compiling the engine: the list of signatures, an empty cache, and numba's public interface."""

import json
import os
import subprocess
import sys

import pygame
import pytest

from evacgame.compiling import COMPILATION, parts, signatures
from evacgame.ui.app.loading import LoadingScreen
from evacgame.ui.app.menu import Menu
from evacgame.ui.app.window import App
from evacgame.ui.editor.screen import Editor
from evacgame.ui.widgets.dialog import ProgressDialog
from levels.loading.level import load_level
from levels.writing import to_toml
from tests.helpers import box, hall, ran, stairwell
from tests.player import Player
from tests.rehearsal import ORDINARY

LEVEL = hall({"count": 8, "area": box(1, 1, 4, 4)}, size=(12, 5))


@pytest.mark.slow
def test_the_list_of_signatures_is_up_to_date(tmp_path):
    subprocess.run([sys.executable, "-m", "tests.rehearsal", tmp_path / "new.json"], check=True)
    listed, called = (json.loads(p.read_bytes()) for p in (signatures.FILE, tmp_path / "new.json"))
    assert listed == called, "Write it again with: python -m tests.rehearsal"
    assert json.loads(signatures.as_json(signatures.listed_overloads())) == called
    names = {overload.name.rpartition(".")[2] for overload in signatures.listed_overloads()}
    rare = {
        "find_most_similar",
        "find_leaders",
        "_choose_in_turn",
        "_count_sample",
        "holds_back",
        "_list_pairs",
        "spread_epidemic_fear",
    }
    assert names >= rare


def test_a_level_waits_only_for_the_parts_that_it_needs():
    upstairs = stairwell({"positions": [[5, 5]]})
    burning = LEVEL | {"events": [{"at": 9, "do": "fire", "where": [8, 3]}]}
    needs = [set(parts.parts_to_play(load_level(level))) for level in (LEVEL, upstairs, burning)]
    usual = {parts.LAYOUT, parts.PLAN, parts.TICK, parts.VIEWS}
    assert needs == [usual, usual | {parts.FLOORS}, usual | {parts.FIRE}]


def test_the_menu_and_the_editor_work_while_the_engine_compiles(monkeypatch):
    monkeypatch.setattr(COMPILATION, "is_ready", lambda parts: False)
    monkeypatch.setattr(COMPILATION, "ask_for", lambda *_, **__: None)
    monkeypatch.setattr(COMPILATION, "share_done", lambda parts: 0.3)
    monkeypatch.setattr("evacgame.ui.app.pictures.Simulation", None)
    app = App((1280, 720))
    try:
        app.show_menu()
        player = Player(app)
        assert isinstance(player.screen, Menu)
        app.play(load_level(LEVEL), 1)
        app.frame(0)
        assert isinstance(player.screen, LoadingScreen)
        player.post(pygame.KEYDOWN, key=pygame.K_e, mod=0)
        assert isinstance(player.screen, Editor)
    finally:
        app.close()


def test_taking_over_waits_for_the_engine_behind_a_live_window(play, monkeypatch):
    player = play()
    player.wait(2)
    player.rewind_to(1)
    with monkeypatch.context() as patch:
        patch.setattr(COMPILATION, "is_ready", lambda parts: False)
        patch.setattr(COMPILATION, "ask_for", lambda *_, **__: None)
        player.post(pygame.KEYDOWN, key=pygame.K_RETURN, mod=0)
        for _ in range(5):
            player.app.frame(0.1)
        assert isinstance(player.dialog, ProgressDialog)
    player.wait(0)
    assert player.screen.session.branch_name == "Try 2"


def run_afresh(tmp_path, level, cache, before=""):
    """Run a level in a new process. Gives its state hash and its messages."""
    (path := tmp_path / "level.toml").write_text(to_toml(level))
    script = f"{before}\nfrom evacgame.cli import main; main()"
    command = [sys.executable, "-c", script, "run", path, "--out", tmp_path / "out", "--force"]
    settings = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    done = subprocess.run(command, env=settings, capture_output=True, text=True, check=True)
    return json.loads((tmp_path / "out" / "summary.json").read_text())["state_hash"], done.stderr


@pytest.mark.slow
def test_a_first_start_compiles_once_and_mends_a_damaged_cache(tmp_path):
    expected, cache = ran(LEVEL).state_hash(), tmp_path / "cache"
    state, messages = run_afresh(tmp_path, LEVEL, cache)
    assert (state, "Compiling the engine" in messages) == (expected, True)
    files = {path: path.stat().st_ino for path in (cache / "kernels").iterdir()}
    state, messages = run_afresh(tmp_path, LEVEL, cache)
    assert (state, "Compiling the engine" in messages) == (expected, False)
    assert files == {path: path.stat().st_ino for path in (cache / "kernels").iterdir()}
    for path in (damaged := [*(cache / "kernels").glob("mirror_*")]):
        path.write_bytes(b"")
    assert run_afresh(tmp_path, LEVEL, cache)[0] == expected
    assert len(damaged) >= 3
    assert all(path.stat().st_size for path in damaged)


@pytest.mark.slow
def test_without_numbas_internals_a_run_is_the_same_after_one_warning(tmp_path):
    broken = "import numba._dispatcher; del numba._dispatcher.compute_fingerprint"
    state, messages = run_afresh(tmp_path, ORDINARY, tmp_path / "cache", broken)
    assert state == ran(ORDINARY).state_hash()
    assert messages.count("Warning") == messages.count("does not work inside") == 1
