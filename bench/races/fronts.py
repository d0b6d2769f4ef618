"""A whole front of 100 points by "auto", beside sweeps of a gradient solver."""

import importlib
from collections.abc import Iterator, Sequence
from functools import partial

import frontwise as fw
import numpy as np
from pure.pareto import Array

from races.race import Race, Run, Verdict

MODELS = ("catalyst_mixing", "lysine", "protein_tholudur")


def _auto(name: str) -> Run:
    return lambda seed: fw.solve(name, seed=seed, threads=1).X


def _sweep(module: str, name: str) -> Run:
    sweep = importlib.import_module(f"peers.{module}").sweep
    return lambda _: sweep(fw.get_problem(name))


def _by_hypervolume(name: str, ours: Sequence[Array], theirs: Sequence[Array]) -> Verdict:
    """The minimum over the rounds, of the points that are feasible when simulated."""
    problem = fw.get_problem(name)
    signs = np.where(problem.maximize, -1, 1)
    known = problem.pareto_front() * signs

    def volume(costs: Array) -> float:
        return fw.indicators.hypervolume(
            (costs - known.min(axis=0)) / np.ptp(known, axis=0), [1.1, 1.1]
        )

    def percentage(X: Array) -> float:
        values = problem.evaluate(X)
        return 100 * volume(values.F[values.CV == 0] * signs) / volume(known)

    a, b = min(map(percentage, ours)), min(map(percentage, theirs))
    return Verdict(f"Hypervolume {a:.2f} %, {b:.2f} %", a >= 99.5)


def _beside(rival: str, module: str) -> Iterator[Race]:
    for name in MODELS:
        sides = partial(_auto, name), partial(_sweep, module, name)
        yield Race(f"`{name}`", rival, *sides, partial(_by_hypervolume, name))


beside_casadi = partial(_beside, "CasADi", "casadi_sweep")
beside_slsqp = partial(_beside, "SLSQP", "slsqp_sweep")
