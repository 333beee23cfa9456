"""A study gives the same rows in one process, in two, and on Dask, even if workers are killed."""

import operator
import os
import pickle
import shutil
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import ExitStack, closing
from importlib import import_module
from pathlib import Path

import psutil
import pytest

from evacgame import InputError, study
from evacgame.common.code_digest import PACKAGES, digest_of_packages
from evacgame.workers import cluster, open_pool
from evacgame.workers.pool import Failure
from levels.writing import to_toml
from tests.helpers import box, hall

LEVEL = hall({"id": "all", "count": 8, "area": box(1, 1, 4, 4)}, size=(12, 5))
RUNS, VARY = 6, {"crowds.all.count": [6, 8]}


@pytest.fixture
def expected(tmp_path):
    """Return the runs.csv of the study when it is run in one process."""
    study(LEVEL, RUNS, VARY, out=tmp_path / "alone", jobs=1)
    return (tmp_path / "alone" / "runs.csv").read_text()


@pytest.mark.slow
def test_a_study_that_is_killed_resumes_though_a_worker_is_killed_too(tmp_path, expected):
    (level := tmp_path / "level.toml").write_text(to_toml(LEVEL))
    out, words = tmp_path / "out", f"--runs {RUNS} --vary crowds.all.count=6,8 --jobs 2 --out"
    process = psutil.Popen([sys.executable, "-m", "evacgame", "study", level, *words.split(), out])
    while not (out / "runs.csv").exists() or (out / "runs.csv").read_text().count("\n") < 3:
        assert process.poll() is None
        time.sleep(0.01)
    workers = process.children()
    process.kill()
    process.wait()
    while any(w.is_running() and w.status() != psutil.STATUS_ZOMBIE for w in workers):
        time.sleep(0.05)
    with closing(sqlite3.connect(out / "study.sqlite")) as kept:
        (saved,) = kept.execute("SELECT COUNT(*) FROM runs").fetchone()
    counts = []

    def progress(done, _):
        if not counts:
            next(
                c for c in psutil.Process().children() if "serve()" in " ".join(c.cmdline())
            ).kill()
        counts.append(done)

    study(level, RUNS, VARY, out=out, jobs=2, progress=progress)
    assert (out / "runs.csv").read_text() == expected
    assert 0 < len(counts) == 2 * RUNS - saved


def test_a_task_that_kills_every_worker_fails_alone():
    with open_pool(2) as pool:
        tasks = {"fatal": (os._exit, 3), "fine": (abs, -2), "wrong": (abs, "x")}
        results = dict(pool.results(operator.call, tasks.items()))
    assert results["fatal"].cause.startswith("its process died 3 times (status 3)")
    assert (results["fine"], type(results["wrong"])) == (2, Failure)


@pytest.fixture
def dask(tmp_path):
    """Start a scheduler on loopback.

    Yield its process, its address and a function to add workers.
    """

    def start(words, **options):
        (elsewhere := tmp_path / "elsewhere").mkdir(exist_ok=True)
        command = [sys.executable, "-m", "dask", *words.split(), "--host", "127.0.0.1"]
        command += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        process = stack.enter_context(subprocess.Popen(command, cwd=elsewhere, **options))
        stack.callback(process.kill)
        return process

    def add_worker(threads=1, **options):
        worker = start(f"worker {address} --no-nanny --nthreads {threads}", **options)
        next(line for line in scheduler.stderr if "Register worker" in line)
        return worker

    with ExitStack() as stack:
        scheduler = start("scheduler --port 0", stderr=subprocess.PIPE, text=True)
        address = next(line for line in scheduler.stderr if "Scheduler at" in line).split()[-1]
        yield scheduler, address, add_worker


@pytest.mark.slow
def test_a_cluster_gives_the_same_rows_though_a_worker_is_killed(tmp_path, expected, dask):
    _, address, add_worker = dask
    workers, out = [add_worker(threads) for threads in (1, 2)], tmp_path / "out"
    study(LEVEL, RUNS, VARY, out=out, cluster=address, progress=lambda *_: workers[0].kill())
    assert (out / "runs.csv").read_text() == expected


@pytest.mark.slow
def test_a_lost_scheduler_is_named_with_no_traceback(tmp_path, dask):
    scheduler, address, add_worker = dask
    add_worker()
    (level := tmp_path / "level.toml").write_text(to_toml(LEVEL))
    out, words = tmp_path / "out", f"--runs 500 --cluster {address} --out"
    command = [sys.executable, "-m", "evacgame", "study", level, *words.split(), out]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while not (out / "runs.csv").exists() or (out / "runs.csv").read_text().count("\n") < 3:
            assert process.poll() is None
            time.sleep(0.05)
        scheduler.kill()
        messages = process.stderr.read()
    assert (process.returncode, "has gone" in messages) == (2, True)
    assert "Traceback" not in messages


@pytest.mark.slow
def test_closing_while_dask_tries_to_reconnect_prints_nothing(dask):
    scheduler, address, _ = dask
    script = f"""
import time, psutil
from evacgame.workers.cluster import ClusterPool
pool = ClusterPool({address!r}, print)
psutil.Process({scheduler.pid}).kill()
while pool._client.status != "connecting":
    time.sleep(0.01)
time.sleep(0.5)
pool.close()
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=90
    )
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("package", PACKAGES)
def test_a_worker_whose_code_differs_in_any_package_is_refused(tmp_path, monkeypatch, package):
    ours, module = digest_of_packages(), import_module(package)
    copy = shutil.copytree(*module.__path__, tmp_path / package, ignore=lambda *_: ["__pycache__"])
    monkeypatch.setattr(module, "__path__", [str(copy)])
    monkeypatch.setattr(cluster, "digest_of_packages", digest_of_packages.__wrapped__)
    task, edited = pickle.dumps((abs, (-2,))), copy / "__init__.py"
    edited.write_text(edited.read_text("utf-8"), "utf-8", newline="\r\n")  # as Git may on Windows
    assert cluster.run_task(ours, task) == 2
    edited.write_text(edited.read_text("utf-8") + "CHANGED = True\n", "utf-8")
    with pytest.raises(RuntimeError, match="another version"):
        cluster.run_task(ours, task)


def test_a_study_outlasts_a_spreadsheet_that_locks_its_rows(tmp_path, expected, monkeypatch):
    out, locked = tmp_path / "out", []

    def refusing(method, which):
        def refuse(*arguments, **options):
            if locked and arguments[which] == out / "runs.csv":
                raise PermissionError(13, "Permission denied")
            return method(*arguments, **options)

        return refuse

    monkeypatch.setattr(Path, "open", refusing(Path.open, 0))
    monkeypatch.setattr(Path, "replace", refusing(Path.replace, 1))
    study(LEVEL, RUNS, VARY, out=out, jobs=1, progress=lambda *_: locked.append(True))
    assert (out / "runs-2.csv").read_text() == expected
    assert (out / "report.html").exists()


def test_a_cluster_that_does_not_answer_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(InputError, match=f"{address}': nothing answers there"):
            study(LEVEL, 1, out=tmp_path / "out", cluster=address)
