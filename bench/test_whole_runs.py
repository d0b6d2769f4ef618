"""Whole optimisations: how long they take, and how good their fronts are."""

from collections.abc import Callable

import frontwise as fw
import numpy as np
import pytest
from frontwise._models import MODELS
from pytest_benchmark.fixture import BenchmarkFixture
from support import XU_2018_FIGURES, best_of_five_dehc_runs, hypervolume_share


@pytest.mark.parametrize("name", sorted(MODELS))
def test_default_solve(
    name: str, benchmark: BenchmarkFixture, report: Callable[[str], None]
) -> None:
    problem, results = fw.get_problem(name), []
    benchmark.pedantic(lambda: results.append(fw.solve(problem, seed=len(results))), rounds=5)
    shares = [hypervolume_share(problem, result.F) for result in results]
    assert all(result.success for result in results)
    report(
        f"{name:<20} {results[0].n_evaluations:>7,} evaluations, "
        f"{benchmark.stats['median']:.1f} s; "
        f"hypervolume median {np.median(shares):.1%}, worst {min(shares):.1%}"
    )


@pytest.mark.parametrize(("name", "weights", "published"), XU_2018_FIGURES)
def test_the_runs_of_xu_2018(
    name: str,
    weights: list[int],
    published: float,
    benchmark: BenchmarkFixture,
    report: Callable[[str], None],
) -> None:
    best = benchmark.pedantic(best_of_five_dehc_runs, (name, weights))
    assert best >= published
    report(f"{name:<20} best of five seeds {best:.6f}; to reach {published}")
