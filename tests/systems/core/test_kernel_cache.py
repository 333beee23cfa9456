"""What an edit recompiles, and what a damaged, full or old cache costs."""

import os
import sys
import tempfile
import time
from importlib import import_module, invalidate_caches
from pathlib import Path

import numpy as np
import pytest
from numba.core import event

from systems.core import kernels
from systems.core.kernels import cache, fallback

SHARED = '''
from enum import IntEnum
from typing import NamedTuple

from systems.core.kernels import inlined, kernel

SCALE, BONUS = 2, 100

class Side(IntEnum):
    LEFT = 1

class Pair(NamedTuple):
    first: int
    second: int

@inlined
def pasted(x):
    return x + 10

@kernel
def scaled(x):
    """Scale a number."""
    return pasted(x) * SCALE  # a comment

@kernel
def first_of(pair):
    return pair.first
'''
USERS = """
import shared_kernels
from shared_kernels import Pair, Side, first_of, scaled
from systems.core.kernels import kernel

@kernel
def user(cells):
    return scaled(cells[0]) + shared_kernels.BONUS + Side.LEFT + first_of(Pair(3, 4))

@kernel
def bystander(cells):
    return cells[0] - 1
"""
FIRST = (5 + 10) * 2 + 100 + 1 + 3
ALL = {"user", "scaled", "first_of", "bystander"}


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Return a function that installs the two modules in a new folder and calls their kernels.

    That function returns the result, and the names of the kernels that had to be compiled.
    """
    assert kernels.uses_internals()
    monkeypatch.setattr(cache, "ROOT", tmp_path / "cache")
    monkeypatch.setattr(cache, "FOLDER", tmp_path / "cache" / "kernels")

    def call(shared=SHARED):
        folder = Path(tempfile.mkdtemp(dir=tmp_path))
        monkeypatch.syspath_prepend(folder)
        monkeypatch.setattr(cache, "_unsaved", {})
        for name, text in (("shared_kernels", shared), ("using_kernels", USERS)):
            (folder / f"{name}.py").write_text(text)
            sys.modules.pop(name, None)
        invalidate_caches()
        users = import_module("using_kernels")
        with event.install_recorder("numba:compile") as compiling:
            assert users.bystander(np.array([5])) == 4
            result = users.user(np.array([5]))
        names = {heard.data["dispatcher"].py_func.__name__ for _, heard in compiling.buffer}
        return result, names & ALL

    return call


def test_another_install_and_other_comments_compile_nothing(start):
    assert start() == (FIRST, ALL)
    assert start() == (FIRST, set())
    assert start("# A new line.\n\n" + SHARED.replace("a comment", "another")) == (FIRST, set())
    assert start(SHARED.replace('"""Scale a number."""', "")) == (FIRST, set())


def test_a_shared_helper_or_constant_recompiles_just_its_users(start):
    start()
    edits = {
        ("* SCALE", "* SCALE + 1"): (FIRST + 1, {"user", "scaled"}),
        ("2, 100", "3, 100"): (FIRST + 15, {"user", "scaled"}),
        ("2, 100", "2, 200"): (FIRST + 100, {"user"}),
        ("x + 10", "x + 11"): (FIRST + 2, {"user", "scaled"}),
        ("LEFT = 1", "LEFT = 7"): (FIRST + 6, {"user"}),
        ("first: int\n    second", "second: int\n    first"): (FIRST + 1, {"user", "first_of"}),
    }
    assert {edit: start(SHARED.replace(*edit)) for edit in edits} == edits


@pytest.mark.parametrize("public", [False, True])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_an_empty_or_cut_file_is_recompiled(start, monkeypatch, kept, public):
    if public:
        monkeypatch.setattr(kernels, "_compiler", lambda: fallback)
    start()
    for path in filter(Path.is_file, cache.FOLDER.rglob("*")):
        os.truncate(path, int(kept * path.stat().st_size))
    assert start() == (FIRST, ALL)
    assert public or start() == (FIRST, set())


def test_a_cache_that_cannot_be_written_costs_only_time(start, monkeypatch, caplog):
    cache.ROOT.write_text("a file where the folder should be")
    assert start() == start() == (FIRST, ALL)
    assert caplog.text.count("compiled at every start") == 2
    cache.ROOT.unlink()

    def full(path, contents):
        path.touch()
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert start() == (FIRST, ALL)
    assert [*cache.FOLDER.iterdir()] == []


def test_pruning_keeps_what_is_in_use_and_what_is_not_ours(start):
    start()
    in_use = {*cache.FOLDER.iterdir()}
    start(SHARED.replace("* SCALE", "* SCALE + 1"))
    for path in cache.FOLDER.iterdir():
        os.utime(path, (long_ago := time.time() - 15 * 24 * 3600, long_ago))
    for name in ("kernels-0123456789ab", "kernels-of-another-program"):
        (cache.ROOT / name).mkdir()
    start()
    cache.prune()
    assert {*cache.FOLDER.iterdir()} <= in_use
    assert start() == (FIRST, set())
    assert {path.name for path in cache.ROOT.iterdir()} == {"kernels", "kernels-of-another-program"}
