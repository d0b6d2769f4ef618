"""What threads and workers bring, and what the library adds to the user's own costs."""

import array
import multiprocessing
import os
import subprocess
import sys
import time
import warnings
import weakref
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from functools import partial
from typing import Any
from unittest.mock import patch

import frontwise as fw
import numpy as np
from frontwise._problems.models import MODELS as BUILT_IN_MODELS
from frontwise._solving.search import Search
from peers.models import MODELS

from races.race import Race, Run, Verdict, always, equal_to, identical
from races.searches import pymoo_zdt1, solver, zdt1_at
from races.simulation import candidates, evaluation

EVALUATIONS = 25_000


def _costly(x: np.ndarray) -> list[float]:
    # In processor time, so that workers that share a core gain nothing.
    end = time.thread_time() + 0.02
    while time.thread_time() < end:
        sum(range(1_000))
    return [x @ x, (x - 1) @ (x - 1)]


def _on_workers(kind: str | None) -> Run:
    def workers() -> Any:
        if kind == "Dask":
            from distributed import Client

            return Client(n_workers=2, threads_per_worker=1, dashboard_address=None)
        return ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))

    solve = partial(solver, fw.Problem(_costly, [(0, 1)] * 5), fw.NSGA2(50), evaluations=250)
    if kind is None:
        return solve()
    executor = workers()
    run = solve(executor=executor)
    weakref.finalize(run, executor.shutdown)
    run(0)  # The workers start.
    return run


def parallel() -> Iterator[Race]:
    long_run = partial(solver, "protein_tholudur", fw.DEHC(200), evaluations=400_000)
    work = "400,000 evaluations of `protein_tholudur`, two threads"
    yield Race(work, "One thread", partial(long_run, threads=2), long_run, identical)
    short_run = partial(solver, "zdt1", fw.NSGA2(100), evaluations=EVALUATIONS)
    default = partial(short_run, threads=None)
    yield Race("ZDT1, default threads", "One thread", default, short_run, identical)
    for kind in ("`ProcessPoolExecutor`", "Dask"):
        sides = (partial(_on_workers, each) for each in (kind, None))
        yield Race(f"A function of 20 ms, two workers of {kind}", "No executor", *sides, identical)


def _only_calling() -> Run:
    X = np.random.default_rng(0).random((100, 30))

    def call(_: int) -> int:
        for _ in range(EVALUATIONS // len(X)):
            for x in X:
                zdt1_at(x)
        return EVALUATIONS

    return call


def _counted_run(problem: Any, algorithm: Any) -> Run:
    solve = partial(fw.solve, problem, algorithm, evaluations=EVALUATIONS)
    return lambda seed: solve(seed=seed).n_evaluations


def _as_many_calls(ours: Sequence[int], theirs: Sequence[int]) -> Verdict:
    return Verdict(f"{ours[0]:,} and {theirs[0]:,} calls", ours == theirs)


def _starting(code: str) -> Run:
    command = [sys.executable, "-c", f"{code}; import sys; print(len(sys.modules))"]
    # An editable install would otherwise be compiled each time, where caches are switched off.
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}
    return always(partial(subprocess.check_output, command, env=environment))


def _modules(ours: Sequence[bytes], theirs: Sequence[bytes]) -> Verdict:
    a, b = int(ours[0]), int(theirs[0])
    return Verdict(f"{a} and {b} modules", a < 2 * b)


def _protein(is_traced: bool) -> Run:
    problem = fw.get_problem("protein_tholudur")
    definition = problem._definition
    if not is_traced:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", fw.TracingWarning)
            problem = fw.ControlProblem(
                # array.array takes nothing but real numbers.
                lambda t, x, u: definition.dynamics(t, array.array("d", x), u.tolist()),
                states=dict(
                    zip(problem.state_names, MODELS["protein_tholudur"].start, strict=False)
                ),
                controls=dict.fromkeys(problem.control_names, fw.PiecewiseLinear(0, 1, 25)),
                final_time=10,
                objectives=definition.objectives,
            )
            assert not problem.compiled
    return evaluation(problem, candidates(problem))


def _default_solve(name: str, is_verified: bool) -> Run:
    def solve(seed: int) -> fw.Result:
        with nullcontext() if is_verified else patch.object(Search, "needs_verification", False):
            result = fw.solve(name, seed=seed, threads=1)
        assert bool(result.verification and result.verification.confirmed) == is_verified
        return result

    return solve


def _same_unless_mended(ours: Sequence[fw.Result], theirs: Sequence[fw.Result]) -> Verdict:
    kept = [(a.F, b.F) for a, b in zip(ours, theirs, strict=True) if not a.verification.mended]
    verdict, mended = identical([a for a, _ in kept], [b for _, b in kept]), len(ours) - len(kept)
    return Verdict(verdict.text + f", but {mended} mended" * (mended > 0), verdict.holds)


def costs() -> Iterator[Race]:
    own = fw.Problem(zdt1_at, [(0, 1)] * 30)
    for work, ours in (
        ("NSGA-II on a one-point function, ZDT1 with NumPy", partial(_counted_run, own, "nsga2")),
        ("DEHC on the same", partial(_counted_run, own, "dehc")),
        (
            "NSGA-II on the same in pymoo's class",
            lambda: _counted_run(pymoo_zdt1("pymoo", "ElementwiseProblem"), "nsga2"),
        ),
    ):
        yield Race(work, "Only calling it", ours, _only_calling, _as_many_calls)
    numpy = partial(_starting, "import numpy")
    for code in ("import frontwise", "from frontwise import solve"):
        ours = partial(_starting, code)
        yield Race(f"Starting Python with `{code}`", "`import numpy`", ours, numpy, _modules)
    sides = (partial(_protein, is_traced) for is_traced in (False, True))
    yield Race("`protein_tholudur` in a form that cannot be traced", "Traced", *sides, equal_to(5))
    for name in BUILT_IN_MODELS:
        sides = (partial(_default_solve, name, is_verified) for is_verified in (True, False))
        yield Race(
            f"A default solve of `{name}`", "Without verification", *sides, _same_unless_mended
        )
