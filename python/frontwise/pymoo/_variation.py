"""From an algorithm's operators to the native settings that breed its children."""

import weakref
from collections.abc import Callable
from typing import Any

import numpy as np

from frontwise import _core
from frontwise._problems.candidates import read_candidates
from frontwise._problems.compiled import CompiledProblem
from frontwise._support.checks import Array
from frontwise.pymoo._operators import PM, SBX, NoRepair
from frontwise.pymoo._refusals import unsupported

Breed = Callable[[Array, CompiledProblem], Array]  # A bound method, from parents to children.


def variation_settings(algorithm: Any, target: CompiledProblem, breed: Breed) -> dict[str, Any]:
    """Plain SBX and PM run natively. Anything else is called from the native loop."""
    crossover, mutation = algorithm.crossover, algorithm.mutation
    is_plain = (type(crossover), type(mutation), type(algorithm.repair)) == (SBX, PM, NoRepair)
    if not is_plain or any(o.repair or o.vtype not in (None, float) for o in (crossover, mutation)):
        own = _OnGenes(algorithm, target, breed)
        return {"own_variation": _core.UserVariation(own.parents, own.children, own)}
    return {
        "crossover_probability": crossover.prob,
        "crossover_index": crossover.eta,
        "crossed_genes": crossover.prob_var,
        "mutated_children": mutation.prob,
        "mutation_index": mutation.eta,
        "mutation_probability": mutation.get_prob_var(target),
    }


def inside_bounds(label: str, X: Any, target: CompiledProblem) -> Array:
    if X.dtype.kind not in "biuf":
        unsupported(f"variables that are not numbers, as in {label}")
    return read_candidates(target, label, X)


class _OnGenes:
    """Lets the native loop, which varies genes, call operators that take all variables."""

    def __init__(self, algorithm: Any, target: CompiledProblem, breed: Breed) -> None:
        # The collector cannot see through the native run, which holds this and is held in turn.
        self._breed, self._target = weakref.WeakMethod(breed), target
        self.parents = algorithm.crossover.n_parents
        self.children = algorithm.crossover.n_offsprings

    def __call__(self, genes: Array) -> Array:
        """Genes are the variables that are not fixed."""
        breed: Any = self._breed()
        target = self._target
        is_free = target.lower < target.upper
        if not is_free.any():
            return np.zeros((len(genes) // self.parents * self.children, 1))
        X = np.tile(target.lower, (len(genes), 1))
        X[:, is_free] = genes
        children: Array = breed(X, target)[:, is_free]
        return children
