"""One check of a search's front, on whoever evaluates for the run."""

from typing import NamedTuple

import numpy as np

from frontwise._problems import inspection
from frontwise._problems.accuracy import Accuracy
from frontwise._problems.evaluator import Dimensions, Evaluation
from frontwise._solving.evaluation import Evaluating, LocalEvaluation
from frontwise._solving.search import Search
from frontwise._solving.verification.comparison import Comparison, compare, evenly_chosen, rows_of
from frontwise._solving.verification.effort import Effort
from frontwise._support.checks import Array
from frontwise._tracing.verification import Disagreement

TIGHTENING = 0.01  # Of the tolerances, from a simulation to the one that checks it.
_MAX_RTOL = 1e-7  # Of a check, however loose the problem's own is.


class Simulated(NamedTuple):
    values: Evaluation
    cause: str
    """Of any failures."""
    ran_out_of_steps: bool
    """Then a failure says nothing against its point."""


class Check(NamedTuple):
    X: Array
    """The points that were checked."""
    front_size: int
    skipped: str = ""
    """Why there are none."""
    disagreement: Disagreement | None = None
    """Between a tape and its function."""
    steps: int = 0
    """Of the search's own simulations. The rest is for a control problem too."""
    accuracy: Accuracy | None = None
    claimed: Evaluation | None = None
    found: Simulated | None = None
    comparison: Comparison | None = None
    unfinished: int = 0
    """Further points, whose finer simulations ran out of steps."""

    @property
    def finding(self) -> str:
        """Empty unless something was found to be wrong."""
        if self.disagreement is not None:
            label, row, on_tape, in_python = self.disagreement
            gives = "raises" if isinstance(in_python, Exception) else "gives"
            return (
                f"at the inputs {_shown(row)}, {label[0].lower()}{label[1:]} {gives} "
                f"{_shown(in_python)} in Python, but its tape gives {_shown(on_tape)}"
            )
        if self.comparison is None or self.found is None or not self.comparison.finding:
            return ""
        cause = self.found.cause
        return self.comparison.finding + (f" (where simulations failed, {cause})" if cause else "")


class Checker:
    """`spent` evaluations have gone into the same answer before this run."""

    def __init__(self, evaluation: LocalEvaluation, spent: int) -> None:
        self._evaluation, self._spent = evaluation, spent

    def check(self, search: Search, is_early: bool = False, is_suspect: bool = False) -> Check:
        problem, run = search.problem, search.flushed()
        X, parts = run.front(search.points)
        if len(X) == 0:
            return Check(X, 0, "there is no feasible point")
        if not search.needs_verification:  # A plain function has taken the place of its tape.
            return Check(X, len(X))
        effort = Effort(search, self._spent + run.evaluations, is_early)
        if not effort.has_time:
            return Check(X[:0], len(X), "the time was spent")
        if problem.layout is None:
            rows = X[evenly_chosen(len(X), effort.calls)]
            found = self._evaluation.call(_inspect, rows, problem.accuracy, 0)
            return Check(rows, len(X), disagreement=found.disagreement)
        if not (effort.is_affordable or is_suspect):
            return Check(X[:0], len(X), "a check would have cost too much beside so short a run")

        rows = X[evenly_chosen(len(X), effort.trajectories)]
        steps, disagreement = self._evaluation.call(_inspect, rows, problem.accuracy, effort.calls)
        if disagreement is not None:
            return Check(rows, len(X), disagreement=disagreement, steps=steps)
        plan = effort.plan(len(X), steps, is_suspect)
        own = problem.accuracy
        factor = min(
            own.tolerance_factor * TIGHTENING, _MAX_RTOL / problem.numerics.get("rtol", 1e-6)
        )
        accuracy = Accuracy(factor, plan.min_steps, own.in_python)
        check = self._check_values(search, X, Evaluation(*parts), plan.points, accuracy, steps)
        is_marginal = check.comparison is not None and check.comparison.is_marginal
        if is_marginal and plan.points < len(X) and not (is_early or is_suspect):
            return self.check(search, is_suspect=True)
        return check

    def simulate(self, X: Array, accuracy: Accuracy) -> Simulated:
        parts = self._evaluation.map(_simulate, X, accuracy)
        if len(parts) == 1:
            return parts[0]
        columns = zip(*(vars(part.values).values() for part in parts), strict=True)
        return Simulated(
            Evaluation(*map(np.concatenate, columns)),
            next((part.cause for part in parts if part.cause), ""),
            any(part.ran_out_of_steps for part in parts),
        )

    def compare(
        self,
        search: Search,
        X: Array,
        claimed: Evaluation,
        found: Evaluation,
        accuracy: Accuracy,
        ranges: Array | None = None,
        with_atol: bool = False,
    ) -> Comparison:
        """`accuracy` is that of `found`. By default, the objectives' `ranges` are over `X`."""

        def resolve(row: int) -> Array:
            # The scales need no short steps.
            quick = accuracy._replace(min_steps=search.problem.accuracy.min_steps)
            return self._evaluation.call(
                _resolution, X[row], quick, search.run.dimensions, with_atol
            )

        ranges = np.ptp(claimed.F, axis=0) if ranges is None else ranges
        return compare(search.problem, claimed, found, ranges, resolve)

    def is_surprising(self, search: Search, check: Check) -> bool:
        """Whether a disagreement cost points, or exceeds what the problem's tolerances allow."""
        if check.comparison is None or check.comparison.is_infeasible.any():
            return check.comparison is not None
        assert check.claimed is not None
        assert check.found is not None
        assert check.accuracy is not None
        pair = check.claimed, check.found.values
        return self.compare(search, check.X, *pair, check.accuracy, with_atol=True).is_material

    def _check_values(
        self,
        search: Search,
        X: Array,
        claimed: Evaluation,
        points: int,
        accuracy: Accuracy,
        steps: int,
    ) -> Check:
        size, ranges = len(X), claimed.F.max(axis=0) - claimed.F.min(axis=0)
        if points < size:
            rows = evenly_chosen(size, points)
            X, claimed = X[rows], rows_of(claimed, rows)
        found = self.simulate(X, accuracy)
        if found.ran_out_of_steps:
            finished = np.isfinite(found.values.CV)
            X, claimed = X[finished], rows_of(claimed, finished)
            found = found._replace(values=rows_of(found.values, finished))
        comparison = self.compare(search, X, claimed, found.values, accuracy, ranges)
        return Check(
            X, size, "", None, steps, accuracy, claimed, found, comparison, points - len(X)
        )


def _shown(values: Array | Exception) -> str:
    if isinstance(values, Exception):
        return repr(values)
    return np.array2string(values, separator=", ", threshold=12, max_line_width=1_000)


# These three may run on a worker.


def _simulate(host: Evaluating, X: Array, accuracy: Accuracy) -> Simulated:
    evaluator = host.problem.evaluators.at(accuracy).new()
    values = evaluator.evaluate_quietly(X, host.threads, host.skip_errors)[0]
    return Simulated(values, evaluator.cause_of_failures(), evaluator.has_run_out_of_steps())


def _inspect(host: Evaluating, X: Array, accuracy: Accuracy, rows: int) -> inspection.Inspection:
    return inspection.inspect(host.problem.evaluators.at(accuracy), X, rows)


def _resolution(
    host: Evaluating, x: Array, accuracy: Accuracy, dimensions: Dimensions, with_atol: bool
) -> Array:
    return inspection.resolution(host.problem.evaluators.at(accuracy), x, dimensions, with_atol)
