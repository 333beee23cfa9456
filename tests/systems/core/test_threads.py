import pytest

from evacgame.api import Simulation
from evacgame.benchmark.scenes import build_four_floors
from systems.core import threads


def test_a_run_is_the_same_on_any_number_of_threads(monkeypatch):
    level, hashes = build_four_floors(4200, 1), set()
    for count in ("1", "3"):
        monkeypatch.setenv("EVACGAME_THREADS", count)
        threads.thread_count.cache_clear()
        with Simulation(level) as simulation:
            simulation.run()
            hashes.add(simulation.state_hash())
    threads.thread_count.cache_clear()
    assert len(hashes) == 1


def test_an_error_between_the_halves_of_physics_leaves_no_thread_waiting(monkeypatch):
    monkeypatch.setattr("systems.physics.dynamics.thread_count", lambda: 2)
    monkeypatch.setattr("systems.physics.dynamics.MIN_PEOPLE_FOR_THREAD", 1)
    monkeypatch.setattr("systems.social.communication.Communication.process", lambda *_: 1 / 0)
    with Simulation("gate") as simulation, pytest.raises(ZeroDivisionError):
        simulation.step()
    assert threads.run_in_background(lambda: "free", "contacts").result(timeout=60) == "free"
