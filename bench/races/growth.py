"""Ten times the usual size, beside the usual size."""

import multiprocessing
import re
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import frontwise as fw
import numpy as np

from races.race import Race, Run, Verdict
from races.searches import solver
from races.simulation import candidates, evaluation


def _evaluations(algorithm: str, factor: int) -> Run:
    return solver("zdt1", algorithm, evaluations=25_000 * factor)


def _variables(algorithm: str, factor: int) -> Run:
    return solver(fw.get_problem("zdt1", n_var=30 * factor), algorithm, evaluations=25_000)


def _population(kind: type, usual: int, factor: int) -> Run:
    return solver("zdt1", kind(usual * factor), generations=100)


def _intervals(factor: int) -> Run:
    problem = fw.get_problem("protein_tholudur", intervals=25 * factor)
    return evaluation(problem, candidates(problem))


def tubular_reactor(cells: int, **options: Any) -> fw.ControlProblem:
    """A tubular reactor as a row of stirred cells. Each holds its flow for the same time, so that
    more cells do not also need shorter steps."""

    def rhs(t: float, c: np.ndarray, u: np.ndarray) -> np.ndarray:
        upstream = np.concatenate([[1.0], c[:-1]])
        return 2 * (upstream - c) - np.exp(u[0]) * c * c / (1 + c)

    return fw.ControlProblem(
        rhs,
        states={f"c{i}": 0.5 for i in range(cells)},
        controls={"heat": fw.PiecewiseConstant(-1, 1, intervals=20)},
        final_time=10,
        objectives={
            "left": fw.Minimize(final=lambda t, c: c[-1]),
            "heat": fw.Minimize(integral=lambda t, c, u: np.exp(u[0])),
        },
        **options,
    )


def _states(factor: int) -> Run:
    problem = tubular_reactor(10 * factor)
    return evaluation(problem, candidates(problem))


def _run_and_measure(prepare: Callable[[], Run]) -> float:
    prepare()(0)
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def peak_megabytes(prepare: Callable[[], Run]) -> float:
    """Of a new process that does the work once, as Linux reports it."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_run_and_measure, prepare).result()


def memory(make: Callable[[int], Run], allowed: float, *_: Sequence[object]) -> Verdict:
    large, usual = (peak_megabytes(partial(make, factor)) for factor in (10, 1))
    return Verdict(f"{max(large - usual, 0):.0f} MB more", large <= usual + allowed)


def tenfold() -> Iterator[Race]:
    # The last of each row is how many more megabytes it may take. A matrix of bytes for each pair
    # of 20,000 parents and children would take 400.
    for work, usual, make, allowed in (
        ("NSGA-II, 250,000 evaluations", "25,000", partial(_evaluations, "nsga2"), 1),
        ("DEHC, 250,000 evaluations", "25,000", partial(_evaluations, "dehc"), 1),
        ("NSGA-II, 300 variables", "30", partial(_variables, "nsga2"), 10),
        ("DEHC, 300 variables", "30", partial(_variables, "dehc"), 10),
        ("Simulating 250 intervals", "25", _intervals, 10),
        ("Simulating 100 states", "10", _states, 10),
        ("NSGA-II, 1,000 members", "100", partial(_population, fw.NSGA2, 100), 10),
        ("DEHC, 1,000 members", "100", partial(_population, fw.DEHC, 100), 10),
        ("NSGA-II, 10,000 members", "1,000", partial(_population, fw.NSGA2, 1000), 60),
        ("DEHC, 10,000 members", "1,000", partial(_population, fw.DEHC, 1000), 60),
    ):
        judge = partial(memory, make, allowed)
        yield Race(work, usual, partial(make, 10), partial(make, 1), judge)
