"""One run of the native loop, and how its state becomes a `Result`."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from frontwise import __version__, _core
from frontwise._algorithms import Algorithm
from frontwise._problems.base import BaseProblem, attach_candidates
from frontwise._result import Point, Result
from frontwise._support import checks
from frontwise._support.checks import Array

Dimensions = tuple[int, int, int]  # Objectives, inequalities, equalities; zeros if not known yet.

UNFINISHED = "The run has not finished."
_HORIZON = 25_000  # The evaluations over which a schedule runs if there is no limit.
_OUTAGE = 50  # So many failures in a row are rarely chance.


@dataclass(frozen=True)
class Limits:
    """They count from the run's very start, however often it has been resumed."""

    evaluations: int | None = None
    generations: int | None = None
    seconds: float | None = None

    @classmethod
    def checked(
        cls, evaluations: int | None, generations: int | None, seconds: float | None = None
    ) -> "Limits":
        return cls(
            None if evaluations is None else checks.count("evaluations", evaluations),
            None if generations is None else checks.count("generations", generations),
            None if seconds is None else checks.positive("seconds", seconds),
        )

    def __bool__(self) -> bool:
        return self != Limits()


class Search:
    """Its arguments have been checked. `extras` are native settings that `algorithm` lacks."""

    def __init__(
        self,
        problem: BaseProblem,
        algorithm: Algorithm,
        limits: Limits,
        *,
        dimensions: Dimensions,
        points: int,
        seed: int,
        initial: Array | None = None,
        extras: Mapping[str, Any] | None = None,
    ) -> None:
        self.problem, self.algorithm, self.limits = problem, algorithm, limits
        self.points, self.seed, self.initial = points, seed, initial
        self.started = time.perf_counter()
        self.cause = ""  # Why evaluations have failed, if more is known than that a value was NaN.
        self.asked = 0  # How many of the waiting candidates an `Optimizer` has handed out.
        self.may_converge = True  # Not if the caller has its own rule for stopping.
        self._process, self._setup = problem._process(fresh=False), self._described()
        archive = max(algorithm.population, points)
        self.run = _core.Run(
            algorithm._name,
            {**algorithm._native_values(), "archive": archive, **(extras or {})},
            lower=problem.lower.tolist(),
            upper=problem.upper.tolist(),
            integer=problem.integer.tolist(),
            dimensions=dimensions,
            maximize=problem._maximized(),
            equality_tolerance=problem.equality_tolerance,
            grid_constraints=problem._grid_constraint_counts(),
            seed=seed,
            initial=np.empty((0, problem.n_var)) if initial is None else initial,
        )

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    def advance(
        self,
        evaluator: _core.Evaluator | None = None,
        *,
        pause_at: int | None = None,
        yield_in: float | None = None,
        threads: int = 1,
        skip_errors: bool = False,
        report: Callable[[], None] | None = None,
    ) -> tuple[_core.Stop, BaseException | None]:
        """Returns why it stopped, and the last exception that was skipped.

        Without an evaluator, it stops when candidates are `waiting`. `report` is called now and
        then, and may raise.
        """
        if report is not None:
            report()
        limits = self.limits
        with self.problem._error_state():
            return self.run.advance(
                evaluator,
                limits.evaluations,
                limits.generations,
                limits.seconds,
                _HORIZON,
                self.may_converge,
                self.seconds,
                pause_at,
                yield_in,
                threads,
                skip_errors,
                report,
                attach_candidates,
            )

    def waiting(self) -> Array:
        """The candidates whose values the run needs next, as far as the budget goes."""
        budget = self.limits.evaluations
        left = None if budget is None else max(budget - self.run.evaluations, 0)
        return self.run.waiting()[:left]

    def receive(self, F: Array, G: Array, H: Array, grid_constraints: Array | None = None) -> None:
        """The values of the first candidates that are waiting. No columns mean that they failed."""
        dimensions, known = (F.shape[1], G.shape[1], H.shape[1]), self.run.dimensions
        if dimensions[0] and known[0] and dimensions != known:
            raise _core.OutputError(
                f"The problem gave {dimensions} objectives, inequalities and equalities, "
                f"after {known}."
            )
        grid_constraints = np.empty((0, 0)) if grid_constraints is None else grid_constraints
        self.run.receive(np.concatenate([F, G, H], axis=1), dimensions, grid_constraints)

    def flushed(self) -> _core.Run:
        """The run with all of its evaluations counted, also those of an unfinished batch."""
        return self.run if self.run.is_flushed else self.run.flushed()

    def outage(self) -> str | None:
        """What to tell the user if a problem that has worked now fails every time."""
        count = self.run.failures_in_a_row
        if count < max(_OUTAGE, self.algorithm.population):
            return None
        if (run := self.flushed()).failures == run.evaluations:  # The result says so.
            return None
        return f"The last {count:,} evaluations all failed, and used up budget: {self._why()}."

    def _described(self) -> dict[str, str]:
        limits = [f"{n:,.15g} {name}" for name, n in vars(self.limits).items() if n is not None]
        starts = {} if self.initial is None else {"starting points": f"{len(self.initial):,}"}
        return self.problem._description() | {
            "limits": ", ".join(limits) or "none",
            "most points": f"{self.points:,}",
            **starts,
            "version": f"frontwise {__version__} with {_core.instruction_set()}",
        }

    def _why(self) -> str:
        return self.cause or "a value was NaN or infinite"

    def result(self, ending: str, completed: bool) -> Result:
        run, problem = self.flushed(), self.problem
        X, (F, G, H, CV) = run.front(self.points)
        names, maximize = problem._senses(run.dimensions[0])
        miss = None if len(X) else _least_infeasible(run)
        sentences = [ending]
        if miss is not None:
            sentences.append(
                f"No feasible point was found; `least_infeasible` misses by {miss.CV:.3g}. "
                "Check the constraints' signs (<= 0 is feasible), or allow more evaluations."
            )
        if run.failures:
            fraction = "All" if run.failures == run.evaluations else f"{run.failures:,} of"
            sentences.append(f"{fraction} {run.evaluations:,} evaluations failed: {self._why()}.")
        return Result(
            X=X,
            F=F.reshape(len(X), len(names)),  # Its width is unknown if no evaluation has returned.
            G=G,
            H=H,
            CV=CV,
            success=completed and len(X) > 0,
            message=" ".join(sentences),
            least_infeasible=miss,
            n_evaluations=run.evaluations,
            n_failed=run.failures,
            n_generations=run.generations,
            seconds=self.seconds,
            seed=self.seed,
            algorithm=self.algorithm,
            objective_names=names,
            maximize=np.array(maximize),
            variable_names=problem.variable_names,
            _physical=problem._physical(X),
            _process=self._process,
            _setup=self._setup,
        )


def ending_at(stop: _core.Stop) -> str:
    if stop == _core.Stop.converged:
        return "The front has stopped improving."
    if stop == _core.Stop.exhausted:
        return "No new candidates could be bred."
    return f"Reached the limit on {stop.name}."


def _least_infeasible(run: _core.Run) -> Point | None:
    X, (F, G, H, CV) = run.least_infeasible()
    return Point(X[0], F[0], G[0], H[0], float(CV[0])) if len(X) else None
