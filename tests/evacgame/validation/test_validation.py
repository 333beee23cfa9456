"""The `validate` command, its catalogue of cases, and the formulas that judge them."""

import json
import sys
from dataclasses import replace

import numpy as np
import pytest

from evacgame import load_level
from evacgame.validation import catalogue
from evacgame.validation.basis import FITTED_CASES, basis_of
from evacgame.validation.case import Case, Verdict
from evacgame.validation.catalogue import all_cases
from evacgame.validation.experiments.tracked_gate import TRACKS_FILE
from evacgame.validation.measurements import mean_flow
from evacgame.validation.standards.densities import weidmann_speed


def test_validate_prints_ours_the_reference_the_criterion_and_the_verdict(command, tmp_path):
    status, output, _ = command(
        "validate", "imo-2", "gate-tracks", "--jobs", 1, "--report", tmp_path / "r"
    )
    assert status == 0
    assert all(words in output for words in ("10.0 s", "within 0.2 s", "pass", "not run"))
    assert "| Time up |" in (tmp_path / "r" / "results.md").read_text()
    assert command("validate", "imo-2", "--report", tmp_path / "r")[0] == 2


@pytest.mark.slow
def test_a_miss_exits_with_1(command, monkeypatch):
    case = catalogue.all_cases()["imo-1"]
    quick = catalogue.all_cases()["rimea-1"].levels  # 1.33 m/s, where 1 m/s is expected
    monkeypatch.setitem(catalogue.all_cases(), "imo-1", replace(case, levels=quick, seeds=1))
    status, output, _ = command("validate", "imo-1", "--json")
    assert (status, json.loads(output)[0]["verdict"]) == (1, "miss")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("validate", "imo-44"), "did you mean 'imo-4'?"),
        (("validate", "gate-tracks", "--data", "nowhere"), "no such folder"),
        (("validate", "gate-tracks", "--data", "."), TRACKS_FILE),
        (("check", "imo-8:99"), "unknown variant '99'"),
    ],
)
def test_bad_input_is_named(command, arguments, message):
    status, _, messages = command(*arguments)
    assert status == 2
    assert message in " ".join(messages.split())


def test_a_case_runs_as_a_level(command, tmp_path):
    assert command("run", "nist-2.10:control", "--out", tmp_path)[0] == 0
    assert json.loads((tmp_path / "summary.json").read_text())["escaped"] == 25


@pytest.mark.slow
def test_every_case_s_first_and_last_levels_load():
    for case in catalogue.all_cases().values():
        variants = [*case.levels] if isinstance(case, Case) else []
        for variant in variants[:1] + variants[-1:]:
            assert load_level(catalogue.find_case_level(f"{case.name}:{variant}")).people > 0


def test_the_standards_are_all_there():
    names = {case.name for case in catalogue.select_cases(["imo", "rimea", "nist"])}
    nist = ("1.1", "2.1", "2.2", "2.3", "2.4", "2.8", "2.10", "3.1", "5.1", "5.2")
    nist += ("2.5", "2.6", "2.9", "3.2", "3.3", "4.1")
    assert names == {
        *(f"imo-{n}" for n in range(1, 13)),
        *(f"rimea-{n}" for n in range(1, 16)),
        *(f"nist-{n}" for n in nist),
    }


@pytest.mark.parametrize(
    ("times", "verdicts"),
    [
        ([[50, 50], [60, 60], [70, 70], [80, 80]], ["pass", "pass"]),
        ([[50, 50], [60, 49], [70, 70], [80, 80]], ["pass", "miss"]),
        ([[50, 50], [60, 60], [70, 70], [80, np.inf]], ["miss", "pass"]),
    ],
)
def test_counterflow_is_judged_on_every_seed(times, verdicts):
    checks = catalogue.all_cases()["imo-8"].judge(dict(zip("abcd", times, strict=True)))
    assert [check.verdict for check in checks] == [Verdict(word) for word in verdicts]


def test_the_formulas():
    assert mean_flow(np.array([2.0, 3.0, 6.0])) == 0.5
    assert [weidmann_speed(density) for density in (1, 3)] == pytest.approx([1.06, 0.33], abs=0.005)


def test_a_quick_check_takes_the_standards_and_experiments_on_one_seed(command):
    chosen = {case.name for case in catalogue.select_cases([], quick=True)}
    assert chosen >= {"imo-1", "rimea-4", "nist-3.3", "doors", "corner"}
    assert not chosen & {"museum", "dam-square", "drills"}
    status, output, _ = command("validate", "imo-1", "--quick", "--json", "--jobs", 1)
    assert (status, json.loads(output)[0]["seeds"]) == (0, 1)


def test_a_case_that_needs_pedpy_is_not_run_without_it(command, monkeypatch):
    class NoPedPy:
        def find_spec(self, name, *_):
            if name == "pedpy":
                raise ModuleNotFoundError("No module named 'pedpy'")

    monkeypatch.delitem(sys.modules, "pedpy", raising=False)
    monkeypatch.setattr(sys, "meta_path", [NoPedPy(), *sys.meta_path])
    status, output, _ = command("validate", "imo-4", "--quick", "--json", "--jobs", 1)
    assert (status, json.loads(output)[0]["verdict"]) == (0, "not run")


def test_every_case_is_marked_as_fitted_or_predicted():
    assert {*all_cases()} > FITTED_CASES
    assert [basis_of(name) for name in ("doors", "t-junction", "library")] == [
        "fitted",
        "predicted",
        "predicted",
    ]
