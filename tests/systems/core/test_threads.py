import pytest

from components.people.helping import HelpingRole
from components.people.injury import Harm
from evacgame.api import Simulation
from evacgame.benchmark.scenes import build_four_floors
from systems.core import threads
from tests.helpers import hall


@pytest.mark.slow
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
    assert threads.start_task(lambda: None, "contacts").get(timeout=60) is None


def test_a_rescue_is_the_same_whether_or_not_the_step_begins_early(monkeypatch):
    """A pair that parts within a tick must begin to collide on the same tick either way."""
    level = hall(
        {"positions": [[5, 6]], "injured": 1}, {"positions": [[4, 6]], "shares_identity": 1}
    )
    monkeypatch.setattr("systems.physics.dynamics.MIN_PEOPLE_FOR_THREAD", 1)
    hashes = set()
    for count in (1, 2):
        monkeypatch.setattr("systems.physics.dynamics.thread_count", lambda count=count: count)
        with Simulation(level) as simulation:
            simulation.run(4)
            people = simulation.world.people
            assert people.helping.role[1] == HelpingRole.HELPING
            people.injuries.harm[1] = Harm.SEVERE
            people.bodies.position[1] = people.bodies.position[0] + (0.1, 0)
            simulation.step(8)
            hashes.add(simulation.state_hash())
    assert len(hashes) == 1


def test_every_row_is_worked_on_once(monkeypatch):
    monkeypatch.setattr(threads, "thread_count", lambda: 3)
    for count in (0, 19, 20, 21, 35, 130, 1000):
        done = []
        threads.parallel_slices(lambda part, c=count, d=done: d.extend(range(c)[part]), count, 10)
        assert sorted(done) == [*range(count)]


def test_an_error_in_one_task_is_raised_once_the_others_have_ended(monkeypatch):
    monkeypatch.setattr(threads, "thread_count", lambda: 2)
    done = []
    with pytest.raises(ZeroDivisionError):
        threads.run_together(lambda: done.append(1), lambda: 1 / 0, lambda: done.append(3))
    assert sorted(done) == [1, 3]
