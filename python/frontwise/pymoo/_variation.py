"""From an algorithm's operators to the native settings that breed its children."""

import weakref
from typing import Any

import numpy as np

from frontwise import _core
from frontwise._problems.base import BaseProblem
from frontwise._support.checks import Array
from frontwise.pymoo._operators import PM, SBX, NoRepair
from frontwise.pymoo._refusals import unsupported


def variation_settings(algorithm: Any, target: BaseProblem) -> dict[str, Any]:
    """Plain SBX and PM run natively. Anything else is called from the native loop."""
    crossover, mutation = algorithm.crossover, algorithm.mutation
    is_plain = (type(crossover), type(mutation), type(algorithm.repair)) == (SBX, PM, NoRepair)
    if not is_plain or any(o.repair or o.vtype not in (None, float) for o in (crossover, mutation)):
        own = _OwnVariation(algorithm, target)
        return {"own_variation": _core.UserVariation(own.parents, own.children, own)}
    return {
        "crossover_probability": crossover.prob,
        "crossover_index": crossover.eta,
        "crossed_genes": crossover.prob_var,
        "mutated_children": mutation.prob,
        "mutation_index": mutation.eta,
        "mutation_probability": mutation.get_prob_var(target),
    }


def inside_bounds(label: str, X: Any, target: BaseProblem) -> Array:
    if X.dtype.kind not in "biuf":
        unsupported(f"variables that are not numbers, as in {label}")
    return target._candidates(label, X, bounded=True)


class _OwnVariation:
    def __init__(self, algorithm: Any, target: BaseProblem) -> None:
        # The collector cannot see through the native run, which holds this and is held in turn.
        self._algorithm, self._target = weakref.ref(algorithm), target
        self.parents = algorithm.crossover.n_parents
        self.children = algorithm.crossover.n_offsprings

    def __call__(self, genes: Array) -> Array:
        """Genes are the variables that are not fixed."""
        algorithm: Any = self._algorithm()
        target, problem = self._target, algorithm.problem
        is_free = target.lower < target.upper
        if not is_free.any():
            return np.zeros((len(genes) // self.parents * self.children, 1))
        X = np.tile(target.lower, (len(genes), 1))
        X[:, is_free] = genes
        context = {"random_state": algorithm.random_state, "algorithm": algorithm}
        X = algorithm.crossover._children(problem, algorithm._typed(X), **context)
        X = algorithm.mutation._mutated(problem, X, **context)
        X = algorithm.repair._repaired(problem, X, **context)
        children = inside_bounds("the children after crossover, mutation and repair", X, target)
        algorithm._dtype = np.result_type(algorithm._dtype, X)
        return children[:, is_free]
