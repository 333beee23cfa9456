"""Running validation cases on a pool of workers, and judging their results."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from evacgame.api import Simulation
from evacgame.validation.case import Case, Check, DataCase, Document, Results, Verdict
from evacgame.workers.pool import Failure, Pool
from levels.loading.level import Level

# From Python 3.15, PedPy is not installed with evacgame.
NO_PEDPY = "ModuleNotFoundError: No module named 'pedpy'"


@dataclass(frozen=True)
class CaseResult:
    """A case that has been run, with its measurements and its checks."""

    case: Case | DataCase
    seeds: int
    results: Results
    checks: list[Check]

    @property
    def verdict(self) -> Verdict:
        """The verdict of the case's worst check."""
        verdicts = {check.verdict for check in self.checks}
        return next(
            v for v in (Verdict.MISS, Verdict.NOT_RUN, Verdict.PASS, Verdict.SHOWN) if v in verdicts
        )


def _run_and_measure(measure: Callable[[Simulation], Any], level: Document, seed: int) -> Any:
    with Simulation(level, seed) as simulation:
        return measure(simulation)


def run_cases(
    chosen: list[Case | DataCase],
    data: Path | None,
    pool: Pool,
    first_seed: int = 1,
    on_progress: Callable[[int, int], None] = lambda done, total: None,
    one_seed: bool = False,
) -> list[CaseResult]:
    """Run every level and seed of the chosen cases, and judge each case.

    `data` is the folder that a `DataCase` needs. With `one_seed`, a case runs on only one seed,
    unless its seeds together form one sample.
    """
    cases = [c.build(data) if isinstance(c, DataCase) and data else c for c in chosen]
    if one_seed:
        cases = [
            replace(c, seeds=1) if isinstance(c, Case) and not c.pools_seeds else c for c in cases
        ]
    # Cases with the same level and the same `measure` function share their runs.
    runs = {
        (id(case.measure), id(level), seed): (
            case.measure,
            level.source.document if isinstance(level, Level) else level,
            seed,
        )
        for case in cases
        if isinstance(case, Case)
        for level in case.levels.values()
        for seed in range(first_seed, first_seed + case.seeds)
    }
    measured = {}
    for key, value in pool.results(_run_and_measure, runs.items()):
        measured[key] = value
        on_progress(len(measured), len(runs))

    def outcome(case: Case | DataCase) -> CaseResult:
        if isinstance(case, DataCase):
            return CaseResult(case, 0, {}, [Check("Needs --data DIR", "", "", "", Verdict.NOT_RUN)])
        seeds = range(first_seed, first_seed + case.seeds)
        results = {
            name: [measured[id(case.measure), id(level), seed] for seed in seeds]
            for name, level in case.levels.items()
        }
        for failed in (
            run for runs in results.values() for run in runs if isinstance(run, Failure)
        ):
            if failed.cause == NO_PEDPY:
                words = "Needs PedPy: pip install pedpy"
                return CaseResult(case, 0, {}, [Check(words, "", "", "", Verdict.NOT_RUN)])
            return CaseResult(
                case, 0, {}, [Check("A run failed", failed.cause, "", "", Verdict.MISS)]
            )
        try:
            checks = case.judge(results)
        except (
            IndexError,
            ValueError,
        ) as error:  # Too few people got through. Carry on with the other cases.
            checks = [Check("Its runs could not be judged", str(error), "", "", Verdict.MISS)]
        return CaseResult(case, case.seeds, results, checks)

    return [outcome(case) for case in cases]
