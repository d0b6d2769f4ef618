"""Simulating 200 random candidates of three process models."""

import functools
import importlib
import os
from collections.abc import Callable, Iterator
from functools import partial

import frontwise as fw
import numpy as np
from frontwise import _core
from peers import scipy_ivp
from peers.models import MODELS, Array
from pure.rk45 import integrate

from races.race import Judge, Race, Run, always, lower_is_better

RTOL, ATOL = 1e-6, 1e-9


def candidates(problem: fw.ControlProblem) -> Array:
    return np.random.default_rng(0).uniform(problem.lower, problem.upper, (200, problem.n_var))


@functools.cache
def _case(name: str) -> tuple[Array, Array]:
    """The candidates, and their objectives to ten digits."""
    X = candidates(fw.get_problem(name))
    return X, scipy_ivp.simulator(name, 1e-12, 1e-14, "DOP853")(X)


def _error(name: str, F: Array) -> float:
    exact = _case(name)[1]
    return (np.abs(F - exact) / np.ptp(exact, axis=0)).max()


def _by_error(name: str, slack: float = 1.2) -> Judge:
    return lower_is_better("Error", partial(_error, name), slack)


def evaluation(problem: fw.ControlProblem, X: Array) -> Run:
    return lambda _: problem.evaluate(X, threads=1).F


def _ours(name: str, rtol: float = RTOL) -> Run:
    return evaluation(fw.get_problem(name, rtol=rtol, atol=ATOL), _case(name)[0])


def _peer(module: str, name: str, *tolerances: float) -> Run:
    simulate = importlib.import_module(f"peers.{module}").simulator(name, *tolerances)
    run = always(simulate, _case(name)[0])
    run(0)  # It may have to be compiled.
    return run


def _loosest(make: Callable[[float], Run], first: float, name: str, to_match: Run) -> Run:
    """With the first tolerance, halved until the error is no larger than that of `to_match`."""
    allowed, tolerance = _error(name, to_match(0)), first
    while _error(name, (run := make(tolerance))(0)) > allowed:
        tolerance /= 2
    return run


def _ours_as_accurate_as_scipy(name: str) -> Run:
    return _loosest(partial(_ours, name), RTOL, name, _peer("scipy_ivp", name, RTOL, ATOL))


def _heyoka(name: str) -> Run:
    return _loosest(partial(_peer, "heyoka_taylor", name), 1e-3, name, _ours(name))


def _numpy(name: str) -> Run:
    model = MODELS[name]

    def simulate(X: Array) -> Array:
        profiles = model.profiles(X)
        final_states = integrate(model.equations(np.exp), model.start, profiles, RTOL, ATOL)
        return model.values(profiles[0], final_states)

    return always(simulate, _case(name)[0])


def beside_peers() -> Iterator[Race]:
    for name in MODELS:
        work, ours, judge = f"`{name}`", partial(_ours, name), _by_error(name)
        numba, scipy = (partial(_peer, m, name, RTOL, ATOL) for m in ("numba_rk45", "scipy_ivp"))
        yield Race(work, "Numba", ours, numba, judge)
        # Its error falls in jumps, so it finishes well below ours.
        yield Race(work, "heyoka", ours, partial(_heyoka, name), _by_error(name, slack=10))
        yield Race(work, "NumPy", ours, partial(_numpy, name), judge)
        # Its restarts shorten its steps.
        yield Race(work, "`solve_ivp`", ours, scipy, _by_error(name, slack=50))
        equal = partial(_ours_as_accurate_as_scipy, name)
        yield Race(f"{work}, equal error", "`solve_ivp`", equal, scipy, judge)


def _with_instructions(instruction_set: str, name: str) -> Run:
    run = _ours(name)

    def forced(seed: int) -> Array:
        os.environ["FRONTWISE_SIMD"] = instruction_set
        try:
            return run(seed)
        finally:
            del os.environ["FRONTWISE_SIMD"]

    return forced


def instruction_sets() -> Iterator[Race]:
    *wider, baseline = _core.instruction_sets()
    for instruction_set in wider:
        for name in MODELS:
            sides = (partial(_with_instructions, s, name) for s in (instruction_set, baseline))
            yield Race(f"`{name}` with {instruction_set}", baseline, *sides, _by_error(name))


def beside_the_limit() -> Iterator[Race]:
    for name in MODELS:
        limit = partial(_peer, "hand_written", name, RTOL, ATOL)
        yield Race(f"`{name}`", "Vector C++", partial(_ours, name), limit, _by_error(name))
