"""One run of a study: one algorithm on one problem with one seed."""

import contextlib
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from frontwise import _core, pareto
from frontwise._algorithms.base import Algorithm, traits_of
from frontwise._problems.base import BaseProblem, with_budget
from frontwise._problems.budget import EvaluationBudget
from frontwise._problems.candidates import read_candidates, round_integers
from frontwise._problems.compiled import CompiledProblem
from frontwise._problems.notes import add_note
from frontwise._result import Result
from frontwise._solving.identity import check_points_among
from frontwise._solving.search import Limits, Search
from frontwise._study.arguments import UserAlgorithm
from frontwise._support import checks, former_names
from frontwise._support.checks import Array


@dataclass(frozen=True)
class StudySettings:
    """What is equal for all runs."""

    evaluations: int
    points: int | None
    history: int
    skip_errors: bool

    @property
    def history_steps(self) -> list[int]:
        """The evaluations at which the front is noted. The last one is the budget."""
        steps = range(1, self.history + 1)
        return [-(-self.evaluations * step // self.history) for step in steps]


@dataclass(frozen=True, eq=False)
class RunRecord:
    fronts: list[Array | None]
    """The objectives at each history step; None if a user's algorithm yielded nothing there."""
    seconds: float
    n_evaluations: int
    n_failed: int
    check_points: Array
    """X, F, G and H of a few points, to notice a changed problem by. No row if all failed."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(former_names.renamed(state, witnesses="check_points"))

    @property
    def front(self) -> Array:
        last = self.fronts[-1]
        assert last is not None
        return last


@dataclass(frozen=True, eq=False)
class Trial:
    problem_label: str
    algorithm_label: str
    seed: int
    definition: BaseProblem
    """For what is public: a user's own algorithm, and the known front."""
    problem: CompiledProblem
    algorithm: Algorithm | UserAlgorithm
    settings: StudySettings

    def __str__(self) -> str:
        return f"{self.algorithm_label} on {self.problem_label} with seed {self.seed}"

    @property
    def max_points(self) -> int:
        """What the front is capped at. A user's algorithm has the default population size."""
        if not isinstance(self.algorithm, Algorithm):
            return self.settings.points or Algorithm.population
        wanted = self.settings.points or self.algorithm.population
        has_archive = traits_of(self.algorithm).has_archive
        return wanted if has_archive else min(wanted, self.algorithm.population)

    def run(self, threads: int, report: Callable[[], None]) -> RunRecord:
        """`report` is called now and then, and may stop the run by raising."""
        try:
            if isinstance(self.algorithm, Algorithm):
                return self._run_built_in(self.algorithm, threads, report)
            return self._run_users(self.algorithm)
        except Exception as error:
            add_note(error, f"Raised in the run of {self}.")
            raise

    def _run_built_in(
        self, algorithm: Algorithm, threads: int, report: Callable[[], None]
    ) -> RunRecord:
        problem, settings = self.problem, self.settings
        evaluator, points = problem.evaluators.new(), self.max_points
        limits, dimensions = Limits(settings.evaluations), evaluator.native.dimensions()
        search = Search(
            problem,
            algorithm,
            limits,
            dimensions=dimensions,
            points=points,
            seed=self.seed,
            sees_model=True,
        )
        search.warn_if_refinement_is_refused()
        fronts: list[Array | None] = []
        for step in settings.history_steps:
            search.advance(
                evaluator,
                pause_at=step,
                threads=threads,
                skip_errors=settings.skip_errors,
                report=report,
            )
            run = search.flushed()
            X, (F, G, H, _) = run.front(points)
            fronts.append(F)
        seconds = search.seconds
        evaluator.warn_of_trouble()
        search.warn_if_refinement_is_refused()
        if len(X) == 0:
            X, (F, G, H, _) = run.least_infeasible()
        return RunRecord(
            fronts, seconds, run.evaluations, run.failures, check_points_among(X, F, G, H)
        )

    def _run_users(self, function: UserAlgorithm) -> RunRecord:
        budget = EvaluationBudget(self.settings.evaluations, self.settings.skip_errors)
        history_steps = self.settings.history_steps
        # Counting the objectives can take an evaluation, which is not charged.
        with contextlib.suppress(*([Exception] if budget.skips_errors else [])):
            _ = self.definition.n_obj
        counting = with_budget(self.definition, budget)

        started = time.perf_counter()
        noted: list[Array] = []  # The decision vectors at each step so far.
        answer = function(counting, self.settings.evaluations, self.seed)
        if isinstance(answer, Iterator):
            answers, answer = _with_return_value(answer), None
            for answer in answers:
                if due := sum(step <= budget.spent for step in history_steps[:-1]) - len(noted):
                    noted += [self._vectors(answer)] * due
        seconds = time.perf_counter() - started

        F, check_points = self._front_of(self._vectors(answer))
        fronts: list[Array | None] = [self._front_of(X)[0] for X in noted]
        # An algorithm that has stopped early stands still from then on.
        fronts += [F if step >= budget.spent else None for step in history_steps[len(fronts) :]]
        return RunRecord(fronts, seconds, budget.spent, budget.failed, check_points)

    def _vectors(self, answer: Any) -> Array:
        problem, label = self.problem, f"the decision vectors from {self.algorithm_label!r}"
        given = checks.floats(label, answer.X if isinstance(answer, Result) else answer)
        X = read_candidates(problem, label, given if given.size else np.empty((0, problem.n_var)))
        if len(X) > self.settings.evaluations:
            raise ValueError(
                f"{self.algorithm_label!r} gave {len(X):,} decision vectors, more than a budget of "
                f"{self.settings.evaluations:,} can have evaluated."
            )
        return round_integers(problem, X)

    def _front_of(self, X: Array) -> tuple[Array, Array]:
        """The objectives of the front, as `solve` would give them, and its check points."""
        values = self.problem.evaluate(X, 1, self.settings.skip_errors)
        kept = np.flatnonzero(values.CV == 0)
        if len(kept):
            costs = np.where(self.problem.maximize, -values.F, values.F)
            kept = kept[_core.distinct_non_dominated(costs[kept])]
            kept = kept[pareto.truncate(costs[kept], self.max_points, scale=True)]
        shown = kept if len(kept) else np.flatnonzero(np.isfinite(values.CV))
        return values.F[kept], check_points_among(
            *(part[shown] for part in (X, values.F, values.G, values.H))
        )


def _with_return_value(answers: Iterator[Any]) -> Iterator[Any]:
    """What a generator yields, and then what it returns, if anything."""
    while True:
        try:
            yield next(answers)
        except StopIteration as end:
            yield from () if end.value is None else (end.value,)
            return


former_names.answer_for(__name__)
