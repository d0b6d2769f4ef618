"""Simulating 200 random candidates of `protein_tholudur` on one thread, beside SciPy."""

import array
import itertools
import statistics
import time
import timeit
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


@pytest.mark.filterwarnings("ignore::frontwise.TracingWarning")
def test_cost_of_a_model_that_cannot_be_traced(
    benchmark: BenchmarkFixture, report: Callable[[str], None]
) -> None:
    traced = fw.get_problem("protein_tholudur")
    dynamics = traced._definition.dynamics
    untraced = fw.ControlProblem(
        # array.array takes nothing but real numbers.
        lambda t, x, u: dynamics(t, array.array("d", x), u.tolist()),
        states=dict(zip(traced.state_names, scipy_protein.START, strict=False)),
        controls=dict.fromkeys(traced.control_names, fw.PiecewiseLinear(0, 1, 25)),
        final_time=10,
        objectives=traced._definition.objectives,
    )
    assert traced.compiled
    assert not untraced.compiled
    traced_seconds = []

    def traced_turn() -> None:
        turns = timeit.repeat(lambda: traced.evaluate(CANDIDATES, threads=1), number=1, repeat=25)
        traced_seconds.extend(turns)

    F = benchmark.pedantic(lambda: untraced.evaluate(CANDIDATES).F, setup=traced_turn, rounds=5)
    np.testing.assert_allclose(F, traced.evaluate(CANDIDATES).F, rtol=1e-5)
    ratio = benchmark.stats["median"] / statistics.median(traced_seconds)
    report(f"Called back from the integrator, the model is {ratio:,.0f} times slower than traced")
