"""Whole optimisations: how long they take, and how good their fronts are."""

from collections.abc import Callable

import frontwise as fw
import numpy as np
import pytest
from control_examples import EXAMPLES
from frontwise._problems.models import MODELS
from pytest_benchmark.fixture import BenchmarkFixture
from support import (
    BEST_OF_ZAIN_2018,
    XU_2018_FIGURES,
    XU_2018_POPULATIONS,
    best_of_five_dehc_runs,
    default_run,
    end_shortfall,
    hypervolume_fraction,
    igds_of_auto_and_dehc,
)

Report = Callable[[str], None]
OTHERS = {example.__name__: example for example in EXAMPLES}


@pytest.mark.parametrize("name", [*sorted(MODELS), *OTHERS])
def test_auto_on_control_problems(name: str, benchmark: BenchmarkFixture, report: Report) -> None:
    problem, front = OTHERS[name]() if name in OTHERS else (fw.get_problem(name), None)
    results: list[fw.Result] = []
    benchmark.pedantic(lambda: results.append(default_run(problem, len(results))), rounds=10)
    assert all(result.success for result in results)
    fraction = min(hypervolume_fraction(problem, result.F, front) for result in results)
    shortfall = max(0, *(end_shortfall(problem, result.F, front) for result in results))
    evaluations = np.median([result.n_evaluations for result in results])
    report(
        f"| `{name}` | {round(evaluations, -3):,.0f} "
        f"| {100 * fraction:.2f} % | {100 * shortfall:.3f} % |"
    )


@pytest.mark.parametrize("name", BEST_OF_ZAIN_2018)
def test_auto_on_cf(name: str, benchmark: BenchmarkFixture, report: Report) -> None:
    options = {"seeds": 30, "evaluations": 300_000, "history": 1}
    igd = benchmark.pedantic(fw.compare, (name, "auto"), options).values("igd").mean()
    assert igd <= BEST_OF_ZAIN_2018[name]
    report(f"{name}: mean IGD {igd:.3g}; the best published is {BEST_OF_ZAIN_2018[name]}")


@pytest.mark.parametrize("name", XU_2018_POPULATIONS)
def test_auto_beside_dehc(name: str, benchmark: BenchmarkFixture, report: Report) -> None:
    auto, dehc = benchmark.pedantic(igds_of_auto_and_dehc, (name, 25))
    assert np.median(auto) <= 1.05 * np.median(dehc)
    report(
        f"{name}: IGD over DEHC's is {np.median(auto) / np.median(dehc):.3f} in the median, "
        f"{auto.mean() / dehc.mean():.3f} in the mean"
    )


@pytest.mark.parametrize(("name", "weights", "published"), XU_2018_FIGURES)
def test_the_runs_of_xu_2018(
    name: str, weights: list[int], published: float, benchmark: BenchmarkFixture, report: Report
) -> None:
    best = benchmark.pedantic(best_of_five_dehc_runs, (name, weights))
    assert best >= published
    report(f"{name:<20} best of five seeds {best:.6f}; to reach {published}")
