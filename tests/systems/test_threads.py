import pytest

from evacgame.benchmark.scenes import building
from evacgame.simulation import Simulation
from systems import threads


def test_a_run_is_the_same_on_any_number_of_threads(monkeypatch):
    level, hashes = building(4200, 1), set()
    for count in ("1", "3"):
        monkeypatch.setenv("EVACGAME_THREADS", count)
        threads.threads.cache_clear()
        with Simulation(level) as simulation:
            simulation.run()
            hashes.add(simulation.state_hash())
    threads.threads.cache_clear()
    assert len(hashes) == 1


def test_an_error_between_the_halves_of_physics_leaves_no_thread_waiting(monkeypatch):
    monkeypatch.setattr("systems.physics.threads", lambda: 2)
    monkeypatch.setattr("systems.physics.WORTH_A_THREAD", 1)
    monkeypatch.setattr("systems.telling.Telling.process", lambda *_: 1 / 0)
    with Simulation("gate") as simulation, pytest.raises(ZeroDivisionError):
        simulation.step()
    assert threads.aside(lambda: "free", "contacts").result(timeout=60) == "free"
