"""One run of the native loop, and how its state becomes a `Result`."""

import copy
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Final, NamedTuple

import numpy as np

from frontwise import __version__, _core
from frontwise._algorithms.base import Algorithm, native_settings_of, traits_of
from frontwise._algorithms.memetic import Memetic
from frontwise._problems.accuracy import AS_DEFINED, Accuracy
from frontwise._problems.compiled import CompiledProblem
from frontwise._problems.evaluator import Dimensions, Evaluation, Evaluator
from frontwise._problems.notes import attach_candidates
from frontwise._result import Point, Result, Status, Verification
from frontwise._result.verification import unverified
from frontwise._solving.endings import Ending
from frontwise._solving.shortcomings import (
    FALLBACK_TEXT,
    TOO_LARGE_TEXT,
    refusal_text,
    split_equality_text,
)
from frontwise._support import checks
from frontwise._support.checks import Array
from frontwise._support.warnings import SearchWarning, warn

_DECAY_HORIZON = 25_000  # The evaluations over which parameters decay if there is no limit.
FIRST_STATE_VERSION = 1  # That of any state that was stored without one.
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
        return not (self.evaluations is None and self.generations is None and self.seconds is None)


class Mending(NamedTuple):
    """What verification has done to a search so far. Checkpoints store these fields by name."""

    checked_at: int = 0
    """The evaluations at the last early check."""
    count: int = 0  # type: ignore[assignment]
    evaluations: int = 0
    """At the last mending, like the next."""
    finding: str = ""
    is_hopeless: bool = False
    """Whether an attempt has found no accuracy that helps."""


_UNMENDED = Mending()


class SearchState(NamedTuple):
    """All that a search needs to go on, beside its arguments."""

    arrays: dict[str, Array]
    """The native run's."""
    version: int
    """Of the algorithm's arrays."""
    seconds: float = 0.0
    cause: str = ""
    """Why evaluations have failed, if more is known than that a value was NaN."""
    asked: int = 0
    """How many of the waiting candidates have been handed out."""
    accuracy: Accuracy = AS_DEFINED
    """The search that takes this state must have been made with a problem at this accuracy."""
    mending: Mending = _UNMENDED


class Search:
    """Its arguments have been checked.

    `extras` are native settings that `algorithm` lacks. `may_stall` is false if the caller has its
    own rule for stopping. The clock runs from `started`, a `time.perf_counter()`, or from now.
    It `sees_model` unless its values are told from elsewhere, and so may be another model's.
    If it `may_tighten`, the solver of an unstable plant can change the accuracy of `problem`.
    """

    mending = _UNMENDED
    resumed_at = 0.0
    """In seconds of the run."""
    _has_warned_of_refusal = False

    def __init__(
        self,
        problem: CompiledProblem,
        algorithm: Algorithm,
        limits: Limits,
        *,
        dimensions: Dimensions,
        points: int,
        seed: int,
        initial: Array | None = None,
        extras: Mapping[str, Any] | None = None,
        may_stall: bool = True,
        started: float | None = None,
        sees_model: bool = False,
        may_tighten: bool = False,
    ) -> None:
        self.problem = problem
        self.algorithm: Final = algorithm
        self.limits = limits
        self.points: Final = points
        self.seed: Final = seed
        self.initial: Final = initial
        self._may_stall, self._may_tighten = may_stall, may_tighten
        self._refines = isinstance(algorithm, Memetic)
        self._sees_model = sees_model and self._refines
        self._started = time.perf_counter() if started is None else started
        self._cause, self._asked = "", 0  # See `SearchState`.
        archive = max(algorithm.population, points)
        self._settings = {**native_settings_of(algorithm), "archive": archive, **(extras or {})}
        self._setup = self._described()
        self.run = self._new_run(dimensions)

    def _new_run(self, dimensions: Dimensions) -> _core.Run:
        problem, initial = self.problem, self.initial
        self._model = model = problem.evaluators.model() if self._sees_model else None
        return _core.Run(  # Keywords would be slow to pass.
            traits_of(self.algorithm).name,
            self._settings if model is None else {**self._settings, "model": model},
            problem.lower.tolist(),
            problem.upper.tolist(),
            problem.integer.tolist(),
            dimensions,
            problem.maximize_flags(),
            problem.equality_tolerance,
            problem.grid_constraint_counts,
            self.seed,
            np.empty((0, problem.n_var)) if initial is None else initial,
        )

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def needs_verification(self) -> bool:
        return self.problem.evaluators.trace is not None

    @property
    def has_asked(self) -> bool:
        """Whether `ask` has handed out candidates whose values have not been received."""
        return self._asked > 0

    @property
    def state_version(self) -> int:
        return self.run.state_version

    def state(self) -> SearchState:
        own = (self.seconds, self._cause, self._asked, self.problem.accuracy, self.mending)
        return SearchState(self.run.save(), self.state_version, *own)

    def restore(self, state: SearchState) -> None:
        """Goes on bit for bit from a state of today's version."""
        self.run.restore(state.arrays)
        self._take_over(state)

    def migrate(self, state: SearchState, result: Result) -> None:
        """Goes on from an older state's counters and random generator, and its result's front."""
        values = np.hstack([result.F, result.G, result.H])
        self.run.migrate(state.arrays, result.X, values, result.n_generations)
        self._take_over(state)

    def _take_over(self, state: SearchState) -> None:
        self._started -= state.seconds
        self.resumed_at = self.seconds
        self._cause, self._asked, self.mending = state.cause, state.asked, state.mending

    def restarted(self, accuracy: Accuracy, X: Array, values: Evaluation, finding: str) -> "Search":
        """A copy that goes on from the best of `X`, whose `values` are at that accuracy."""
        other, earlier = copy.copy(self), self.flushed()
        other.problem = self.problem.at(accuracy)
        other.run = other._new_run(earlier.dimensions)
        other.run.take_over(earlier, X, np.hstack([values.F, values.G, values.H]))
        other.mending = self.mending._replace(
            count=self.mending.count + 1, evaluations=earlier.evaluations, finding=finding
        )
        return other

    def become(self, other: "Search") -> None:
        vars(self).update(vars(other))

    def advance(
        self,
        evaluator: Evaluator | None = None,
        *,
        limits: Limits | None = None,
        pause_at: int | None = None,
        yield_in: float | None = None,
        threads: int = 1,
        skip_errors: bool = False,
        report: Callable[[], None] | None = None,
    ) -> _core.Stop:
        """Without an evaluator, it stops when candidates are `waiting`.

        `limits` are for a caller whose own change as it goes. `report` is called now and then, and
        may raise.
        """
        if report is not None:
            report()
        limits = self.limits if limits is None else limits
        budget = _core.Budget(
            limits.evaluations,
            limits.generations,
            limits.seconds,
            _DECAY_HORIZON,
            self._may_stall,
            pause_at,
            self.problem.accuracy.tolerance_factor if self._may_tighten else 0.0,
        )
        execution = _core.Execution(
            threads, skip_errors, self.seconds, yield_in, report, attach_candidates
        )
        if evaluator is None:
            stop = self.run.advance(None, budget, execution)[0]
        else:
            with evaluator.error_state():
                stop, skipped = self.run.advance(evaluator.native, budget, execution)
            evaluator.note_skipped(skipped)
        if stop == _core.Stop.inaccurate:
            accuracy = self.problem.accuracy._replace(tolerance_factor=self.run.tolerance_factor)
            self.problem = self.problem.at(accuracy)
        return stop

    def waiting(self, limits: Limits | None = None) -> Array:
        """The candidates whose values the run needs next, as far as the budget goes."""
        budget = (self.limits if limits is None else limits).evaluations
        left = None if budget is None else max(budget - self.run.evaluations, 0)
        return self.run.waiting()[:left]

    def ask(self) -> Array:
        """The same candidates until they are received, even if the budget has grown since."""
        X = self.waiting()
        self._asked = self._asked or len(X)
        return X[: self._asked]

    def note_failures(self, cause: str) -> None:
        self._cause = cause or self._cause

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
        self._asked = 0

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

    def warn_if_refinement_is_refused(self) -> None:
        """Once. The numbers of objectives and constraints may be known only after an evaluation."""
        if not self._refines or self._has_warned_of_refusal:
            return
        refusal = self.run.refinement_refusal
        if refusal and refusal[0] != _core.RefusalReason.no_continuous_variable:
            self._has_warned_of_refusal = True
            warn(f"{refusal_text(*refusal)} No point is tested for optimality.", SearchWarning)

    def warn_of_weaker_solver(self) -> None:
        if self.run.refinement_refusal:  # That has its own warning.
            return
        if self.run.has_fallen_back:
            warn(FALLBACK_TEXT, SearchWarning)
        elif isinstance(self._model, _core.ControlModel) and self._model.is_too_large:
            warn(TOO_LARGE_TEXT, SearchWarning)

    def warn_of_split_equality(self, result: Result) -> None:
        """If that may be why the local solves have not converged."""
        if self._refines and result.status == Status.STALLED and result.G.shape[1] > 1:
            point = _least_infeasible(self.flushed())
            if point is not None and (text := split_equality_text(point.G, result.G)):
                warn(text, SearchWarning)

    def _described(self) -> dict[str, str]:
        """For the report. Saved results hold these keys, so they are format, not prose."""
        problem = self.problem
        integrator = problem.integrator
        for name, value in problem.numerics.items():
            integrator += f", {name} {value:g}"
        limits = [f"{n:,.15g} {name}" for name, n in vars(self.limits).items() if n is not None]
        setup = {
            "problem": problem.label,
            "integrator": integrator,
            "limits": ", ".join(limits) or "none",
            "most points": f"{self.points:,}",
            "starting points": "" if self.initial is None else f"{len(self.initial):,}",
            "version": f"frontwise {__version__} with {_core.instruction_set()}",
        }
        return {key: text for key, text in setup.items() if text}

    def _why(self) -> str:
        return self._cause or "a value was NaN or infinite"

    def result(
        self, ending: Ending, completed: bool, verification: Verification | None = None
    ) -> Result:
        run, problem = self.flushed(), self.problem
        if verification is None and self.needs_verification:
            verification = unverified("the run has not come to its end", self.mending.count > 0)
        (X, (F, G, H, CV)), optimality = run.front_and_optimality(self.points)
        names, maximize = problem.senses(run.dimensions[0])
        least_infeasible = None if len(X) else _least_infeasible(run)
        sentences = [ending.sentence]
        if least_infeasible is not None and ending.status != Status.INFEASIBLE:
            violation = least_infeasible.CV
            sentences.append(
                f"No feasible point was found; `least_infeasible` misses by {violation:.3g}. "
                "Check the constraints' signs (<= 0 is feasible), or allow more evaluations."
            )
            if text := split_equality_text(least_infeasible.G, G):
                sentences.append(text)
        if run.failures:
            how_many = "All" if run.failures == run.evaluations else f"{run.failures:,} of"
            sentences.append(f"{how_many} {run.evaluations:,} evaluations failed: {self._why()}.")
        return Result(
            X=X,
            F=F.reshape(len(X), len(names)),  # Its width is unknown if no evaluation has returned.
            G=G,
            H=H,
            CV=CV,
            optimality=optimality,
            success=completed and len(X) > 0,
            status=ending.status if len(X) else Status.INFEASIBLE,
            message=" ".join(sentences),
            least_infeasible=least_infeasible,
            n_evaluations=run.evaluations,
            n_failed=run.failures,
            n_generations=run.generations,
            seconds=self.seconds,
            seed=self.seed,
            algorithm=self.algorithm,
            objective_names=names,
            maximize=maximize,
            variable_names=problem.variable_names,
            verification=verification,
            _physical=problem.physical(X),
            _process=problem.control_record,
            _setup=self._setup,
            _accuracy=problem.accuracy,
        )


def _least_infeasible(run: _core.Run) -> Point | None:
    X, (F, G, H, CV) = run.least_infeasible()
    return Point(X[0], F[0], G[0], H[0], float(CV[0])) if len(X) else None
