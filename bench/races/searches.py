"""NSGA-II beside other libraries."""

import importlib
from collections.abc import Iterator
from functools import partial
from typing import Any

import frontwise as fw
import numpy as np
from peers import nsga2
from pure.problems import dtlz2, zdt1

from races.quality import by_igd
from races.race import Race, Run

GENERATIONS = 250


def solver(problem: Any, algorithm: Any, threads: int | None = 1, **limits: Any) -> Run:
    return lambda seed: fw.solve(problem, algorithm, seed=seed, threads=threads, **limits).F


def zdt1_at(x: np.ndarray) -> list[float]:
    g = 1 + 9 * np.sum(x[1:]) / (len(x) - 1)
    return [x[0], g * (1 - np.sqrt(x[0] / g))]


def pymoo_zdt1(library: str, form: str) -> Any:
    if form == "get_problem":
        return importlib.import_module(f"{library}.problems").get_problem("zdt1")
    function = zdt1 if form == "Problem" else zdt1_at

    class Own(getattr(importlib.import_module(f"{library}.core.problem"), form)):
        def _evaluate(self, x: np.ndarray, out: dict[str, Any]) -> None:
            out["F"] = function(x)

    return Own(n_var=30, n_obj=2, xl=0, xu=1)


def beside_peers() -> Iterator[Race]:
    for name, function, variables, size in (("zdt1", zdt1, 30, 100), ("dtlz2", dtlz2, 12, 300)):
        problem = fw.get_problem(name, n_var=variables)
        ours = partial(solver, problem, fw.NSGA2(size), generations=GENERATIONS)
        for rival, theirs in (
            ("pygmo", partial(nsga2.with_pygmo, name, size, GENERATIONS)),
            ("pymoors", partial(nsga2.with_pymoors, function, variables, size, GENERATIONS)),
            ("pymoo", partial(nsga2.with_pymoo, name, size, GENERATIONS)),
        ):
            work = f"{name.upper()}, {size} members"
            yield Race(work, rival, ours, theirs, by_igd(name))
    problem = fw.Problem(zdt1, [(0, 1)] * 30, vectorized=True)
    yield Race(
        "ZDT1 in vectorised NumPy",
        "pymoo",
        partial(solver, problem, fw.NSGA2(100), generations=GENERATIONS),
        lambda: nsga2.with_pymoo(pymoo_zdt1("pymoo", "Problem"), 100, GENERATIONS),
        by_igd("zdt1"),
    )


def _script(library: str, form: str) -> Run:
    algorithm = importlib.import_module(f"{library}.algorithms.moo.nsga2").NSGA2(pop_size=100)
    minimize = importlib.import_module(f"{library}.optimize").minimize
    problem = pymoo_zdt1(library, form)
    return lambda seed: minimize(problem, algorithm, ("n_gen", GENERATIONS), seed=seed).F


def drop_in() -> Iterator[Race]:
    for form in ("get_problem", "Problem", "ElementwiseProblem"):
        ours, theirs = (partial(_script, library, form) for library in ("frontwise.pymoo", "pymoo"))
        yield Race(f"ZDT1 script with `{form}`", "pymoo", ours, theirs, by_igd("zdt1"))
