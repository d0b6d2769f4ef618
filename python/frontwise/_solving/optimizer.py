"""A run that the user drives, for evaluations that are made elsewhere."""

from os import PathLike
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from frontwise import _core
from frontwise._algorithms import Algorithm
from frontwise._problems.base import BaseProblem
from frontwise._result import Result
from frontwise._result.verification import unverified
from frontwise._solving.endings import ending_at
from frontwise._solving.request import Request
from frontwise._solving.search import Limits
from frontwise._support import checks, size_limits
from frontwise._support.checks import Array
from frontwise._support.outputs import Given, read_matrix, refuse_comparisons

_PRINTED_PRECISION = 1e-5  # Candidates may come back with the six digits of "%g".
_FROM_ELSEWHERE = unverified("the values were told to an Optimizer")


class Optimizer:
    """Proposes candidates and is told their values, batch by batch.

    The problem only describes the variables and objectives; see `Problem.external`. With the same
    values, seed and limits, the result is that of `solve`, unless that takes derivatives from a
    traced model.

    Parameters
    ----------
    problem, algorithm, points, seed, initial
        As in `solve`.
    evaluations, generations
        Limits, after which the run is `done`; by default there is none. Parameters that decay
        over the run, such as a mutation rate, then assume a budget of 25,000 evaluations.
    checkpoint
        A file that is written at each step. If there is one, the run goes on from it.

    Examples
    --------
    >>> from frontwise import Problem
    >>> optimizer = Optimizer(Problem.external([(0, 2)]), evaluations=250, seed=1)
    >>> while not optimizer.done:
    ...     X = optimizer.ask()
    ...     optimizer.tell(np.hstack([X**2, (X - 2) ** 2]))
    >>> optimizer.result().n_evaluations
    250
    """

    @checks.suggests_keywords
    def __init__(
        self,
        problem: BaseProblem | str | Any,
        algorithm: Algorithm | str = "auto",
        *,
        evaluations: int | None = None,
        generations: int | None = None,
        points: int | None = None,
        seed: int | None = None,
        initial: ArrayLike | None = None,
        checkpoint: str | PathLike[str] | None = None,
    ) -> None:
        limits = Limits.checked(evaluations, generations)
        request = Request(problem, algorithm, limits, points, seed, initial, checkpoint)
        self._checkpoint = request.checkpoint
        self._search = request.start_ask_and_tell()
        self._move_on()

    @property
    def done(self) -> bool:
        """Whether a limit has been reached. Given one, "auto" may also stop before it."""
        return self._stop != _core.Stop.waiting

    def ask(self) -> Array:
        """The next candidates, a row each: the same until they are told, and none when `done`."""
        search = self._search
        if self.done:
            return np.empty((0, search.problem.n_var))
        is_new, X = not search.has_asked, search.ask()
        if is_new:
            self._save()
        return X

    def tell(
        self,
        F: ArrayLike,
        G: ArrayLike | None = None,
        H: ArrayLike | None = None,
        *,
        X: ArrayLike | None = None,
    ) -> None:
        """The objectives, inequalities and equalities of the candidates, in the same order.

        Objectives are in your signs, and G <= 0 is feasible. A NaN marks a failed evaluation. `X`,
        if given, must be the candidates: that guards against the values of another batch. After an
        error about the arguments, nothing has changed, and the batch can be told again.
        """
        if self.done:
            raise RuntimeError(f"There is nothing to tell. {ending_at(self._stop).sentence}")
        if not self._search.has_asked:
            raise RuntimeError("Call ask() before each tell(): it takes those candidates' values.")
        if X is not None:
            self._require_asked(X)
        self._search.receive(*self._read({"F": F, "G": G, "H": H}))
        self._move_on()

    def result(self) -> Result:
        """The front so far. The run can go on afterwards."""
        return self._search.result(ending_at(self._stop), True, _FROM_ELSEWHERE)

    def __reduce__(self) -> NoReturn:
        raise TypeError("An Optimizer cannot be pickled or copied. Give it checkpoint=path.")

    def _move_on(self) -> None:
        self._stop = self._search.advance()
        self._save()
        self._search.warn_if_refinement_is_refused()

    def _save(self) -> None:
        if self._checkpoint is not None:
            self._checkpoint.save(self._search, self.result())

    def _require_asked(self, X: ArrayLike) -> None:
        asked, problem = self.ask(), self._search.problem
        given = read_matrix(Given("X"), X, *asked.shape)
        slack = _PRINTED_PRECISION * (np.abs(asked) + problem.upper - problem.lower)
        if len(others := np.flatnonzero(~(np.abs(given - asked) <= slack).all(axis=1))):
            raise ValueError(
                f"Row {others[0]} of X is not that of the last ask(). Was this batch told before, "
                "or has its order changed?"
            )

    def _read(self, given: dict[str, Any]) -> list[Array]:
        problem, rows = self._search.problem, len(self.ask())
        dimensions = self._search.run.dimensions
        widths = dimensions if dimensions[0] else (problem.n_obj or None, None, None)
        declared = (True, problem.has_inequalities, problem.has_equalities)
        matrices = []
        for (key, values), width, is_declared in zip(given.items(), widths, declared, strict=True):
            if values is None and (width or is_declared):
                raise ValueError(f"tell() needs {key}, as the problem has such values.")
            if key != "F" and width == 0 and values is not None and np.size(values):
                raise ValueError(f"The problem has no {key}, or the first tell() gave none.")
            if key != "F":
                refuse_comparisons(Given(key), values)
            values = np.empty((rows, 0)) if values is None else values
            matrices.append(read_matrix(Given(key), values, rows, width))
        checks.count(
            "The number of columns of F", matrices[0].shape[1], maximum=size_limits.OBJECTIVES
        )
        return matrices
