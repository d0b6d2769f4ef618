"""The members of a native run, as populations."""

from collections.abc import Callable
from typing import Any

import numpy as np

from frontwise import _core
from frontwise._problems.base import BaseProblem
from frontwise._problems.compiled import CompiledProblem
from frontwise._problems.pymoo_problem import stacked
from frontwise._solving.search import Search
from frontwise._support.checks import Array
from frontwise.pymoo._population import Population, population_of, stored_columns

Describe = Callable[[Array], dict[str, Any]]  # From decision vectors to the columns about them.


class Extras(dict[bytes, dict[str, Any]]):
    """What a problem has written into `out` beside F, G and H, by decision vector."""

    def note(self, batch: Population) -> None:
        keys = [key for key in stored_columns(batch) if key not in ("X", "F", "G", "H", "CV")]
        if keys:
            rows = zip(*map(batch.get, keys), strict=True)
            for name, row in zip(_names(batch.get("X")), rows, strict=True):
                self[name] = dict(zip(keys, row, strict=True))

    def of(self, X: Array) -> dict[str, Any]:
        rows = [self.get(name, {}) for name in _names(X)] if self else []
        keys = dict.fromkeys(key for row in rows for key in row)
        return {key: stacked([row.get(key) for row in rows]) for key in keys}

    def keep_only(self, members: Population) -> None:
        for name in self.keys() - set(_names(members.get("X"))):
            del self[name]


def flipped(problem: BaseProblem | CompiledProblem, F: Array) -> Array:
    """From the problem's signs to pymoo's, where every objective is minimised, or back."""
    return np.where(problem.maximize, -F, F)


def population(search: Search, describe: Describe) -> Population:
    """With each member's "rank" and "crowding". Those that have failed are left out."""
    X, values = search.flushed().members()
    members: Population = _population(search, X, values, describe)[np.isfinite(values[3])].copy()
    F, is_feasible = members.get("F", "feas")
    ranks, crowding = np.zeros(len(F), int), np.zeros(len(F))
    if is_feasible.any():
        ranks[is_feasible] = _core.rank(F[is_feasible])
        ranks[~is_feasible] = ranks.max() + 1
    for rank in np.unique(ranks[is_feasible]):
        crowding[ranks == rank] = _core.crowding_distance(F[ranks == rank])
    stored_columns(members).update(rank=ranks, crowding=crowding)
    return members


def front(search: Search, describe: Describe) -> Population:
    run = search.flushed()
    X, values = run.front(search.points)
    return _population(search, *((X, values) if len(X) else run.least_infeasible()), describe)


def _population(
    search: Search, X: Array, values: tuple[Array, ...], describe: Describe
) -> Population:
    F, G, H, CV = flipped(search.problem, values[0]), *values[1:]
    return population_of({**describe(X), "F": F, "G": G, "H": H, "CV": CV[:, None]}, len(X))


def _names(X: Any) -> list[bytes]:
    return [row.tobytes() for row in X.astype(float) + 0.0]
