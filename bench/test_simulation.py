"""Simulating 200 random candidates of `protein_tholudur` on one thread, beside SciPy."""

import itertools
import statistics
import time
from collections.abc import Callable

import frontwise as fw
import numpy as np
import pytest
import scipy_protein
from frontwise import _core
from pytest_benchmark.fixture import BenchmarkFixture
from scipy_protein import Array

CANDIDATES = np.random.default_rng(0).random((200, 52))
SLICES = 20
OUR_ROUNDS_PER_SLICE = 25


@pytest.fixture(scope="module")
def exact() -> Array:
    return scipy_protein.objectives(CANDIDATES, "DOP853", rtol=1e-12, atol=1e-14)


# The second tolerance is there to match SciPy's error, which its many restarts keep small.
@pytest.mark.parametrize("rtol", [1e-6, 3e-7])
@pytest.mark.parametrize("instruction_set", _core.instruction_sets())
def test_against_solve_ivp(
    instruction_set: str,
    rtol: float,
    exact: Array,
    benchmark: BenchmarkFixture,
    report: Callable[[str], None],
    monkeypatch: pytest.MonkeyPatch,
) -> None:
    monkeypatch.setenv("FRONTWISE_SIMD", instruction_set)
    problem = fw.get_problem("protein_tholudur", rtol=rtol, atol=1e-9)
    assert problem.compiled
    slices, rounds = np.split(CANDIDATES, SLICES), itertools.count()
    their_values, their_seconds = [], []

    def their_turn() -> None:
        """SciPy works through the candidates between our rounds, so both meet the same noise."""
        index, phase = divmod(next(rounds), OUR_ROUNDS_PER_SLICE)
        if phase == 0:
            start = time.perf_counter()
            their_values.append(scipy_protein.objectives(slices[index], "RK45", 1e-6, 1e-9))
            their_seconds.append(time.perf_counter() - start)

    ours = benchmark.pedantic(
        lambda: problem.evaluate(CANDIDATES, threads=1).F,
        setup=their_turn,
        rounds=SLICES * OUR_ROUNDS_PER_SLICE,
    )
    our_error, their_error = (np.abs(F / exact - 1).max() for F in (ours, np.vstack(their_values)))
    assert max(our_error, their_error) < 1e-5

    our_time = benchmark.stats["median"] / len(CANDIDATES)
    their_time = statistics.median(their_seconds) * SLICES / len(CANDIDATES)
    benchmark.extra_info.update(ratio=their_time / our_time, error=our_error)
    report(
        f"{instruction_set:<8} rtol {rtol:.0e}: {our_time * 1e6:5.1f} us a candidate, error "
        f"{our_error:.1e}; solve_ivp {their_time * 1e6:,.0f} us, error {their_error:.1e}; "
        f"{their_time / our_time:,.0f} times faster"
    )
