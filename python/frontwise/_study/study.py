"""The fronts of all runs, and their scores."""

import itertools
import math
from collections.abc import Callable
from os import PathLike
from typing import Any

import numpy as np

from frontwise import indicators
from frontwise._study import significance
from frontwise._study.scoring import MORE_IS_BETTER, Indicator, ScoreReference, name_of
from frontwise._study.table import Table
from frontwise._study.trial import RunRecord, Trial
from frontwise._support import checks, former_names
from frontwise._support.checks import Array
from frontwise._support.tables.writing import write_table

_WORK = ("seconds", "n_evaluations", "n_failed")
MEASURES = (*indicators.__all__, *_WORK)
# Beyond these, a table's caption says that the comparison is uneven.
_MIN_FRACTION_SPENT, _MAX_FRACTION_FAILED = 0.9, 0.01


class Study:
    """What `compare` returns.

    An `indicator` below is the name of a function in `indicators`; "seconds", "n_evaluations" or
    "n_failed"; or a function `f(F, reference)` of your own, which gets every objective minimised.
    The hypervolume's reference point lies a tenth of the range beyond the reference front.

    `scale` says whether each objective is first mapped from the reference front's range onto
    [0, 1]. By default the benchmarks are not, as in the literature, and all other problems are.
    """

    def __init__(self, records: dict[Trial, RunRecord], references: dict[str, Array]) -> None:
        targets = {trial.problem_label: trial.definition for trial in records}
        self._max_points = {trial.algorithm_label: trial.max_points for trial in records}
        self._settings = next(iter(records)).settings
        self._records = {(t.problem_label, t.algorithm_label, t.seed): records[t] for t in records}
        self.problems = tuple(targets)
        """Their labels."""
        self.algorithms = tuple(self._max_points)
        """Their labels."""
        self.seeds = tuple(dict.fromkeys(trial.seed for trial in records))
        self.evaluations = self._settings.evaluations
        self._references = {
            label: ScoreReference.of(
                problem, [run.front for run in self._runs(label)], references.get(label)
            )
            for label, problem in targets.items()
        }

    def front(self, problem: str, algorithm: str, seed: int) -> Array:
        """The objectives that one run ended with, in the user's signs and units."""
        checks.choice("problem", problem, self.problems)
        checks.choice("algorithm", algorithm, self.algorithms)
        if seed not in self.seeds:
            raise ValueError(f"There is no seed {seed!r} among {checks.show(self.seeds)}.")
        front = self._records[problem, algorithm, seed].front
        return front.reshape(len(front), self._references[problem].n_obj).copy()

    def reference(self, problem: str) -> Array:
        """The front that the problem's runs are measured against."""
        return self._references[checks.choice("problem", problem, self.problems)].reference.copy()

    @checks.suggests_keywords
    def values(self, indicator: Indicator = "igd", *, scale: bool | None = None) -> Array:
        """Each run's score, indexed by problem, algorithm and seed."""
        if not callable(indicator) and checks.choice("indicator", indicator, MEASURES) in _WORK:
            return self._for_each_run(lambda problem, run: getattr(run, indicator))
        score = self._scorers(indicator, scale)
        return self._for_each_run(lambda problem, run: score[problem](run.front))

    @checks.suggests_keywords
    def history(
        self, indicator: Indicator = "igd", *, scale: bool | None = None
    ) -> tuple[Array, Array]:
        """Steps of the budget, and the scores there, indexed by problem, algorithm, seed and step.

        Each is taken after the first generation that reaches the step. It is NaN where an algorithm
        of your own yielded nothing.
        """
        score = self._scorers(indicator, scale)
        values = self._for_each_run(
            lambda problem, run: [math.nan if F is None else score[problem](F) for F in run.fronts]
        )
        return np.array(self._settings.history_steps), values

    @checks.suggests_keywords
    def table(
        self,
        indicator: Indicator = "igd",
        *,
        baseline: str | None = None,
        test: str = "rank-sum",
        correction: str = "holm",
        alpha: float = 0.05,
        scale: bool | None = None,
        more_is_better: bool | None = None,
    ) -> Table:
        """Mean, deviation and median over the seeds, and which differences are significant.

        Parameters
        ----------
        baseline
            The label of the algorithm that the others are tested against; by default, the first.
        test
            "rank-sum" (Mann-Whitney) or "t" (Welch). Both are two-sided.
        correction
            For all of the table's tests together: "holm", "bonferroni" or "none".
        alpha
            The level of significance.
        more_is_better
            For an indicator of your own; by default, less is.
        """
        baseline = self.algorithms[0] if baseline is None else baseline
        checks.choice("baseline", baseline, self.algorithms)
        rule = significance.Rule(test, correction, alpha)
        more_is_better = indicator in MORE_IS_BETTER if more_is_better is None else more_is_better
        worst = -math.inf if checks.flag("more_is_better", more_is_better) else math.inf
        values = self.values(indicator, scale=scale)
        return Table(
            name_of(indicator),
            self.problems,
            self.algorithms,
            baseline,
            np.where(np.isnan(values), worst, values),
            more_is_better=more_is_better,
            rule=rule,
            method=self._method(indicator, scale) + self._caveats(),
        )

    @checks.suggests_keywords
    def to_csv(
        self, path: str | PathLike[str], indicator: Indicator = "igd", *, scale: bool | None = None
    ) -> None:
        """Write the `history`: a row for each run and step. The last step is the final score."""
        _, values = self.history(indicator, scale=scale)
        keys = itertools.product(
            self.problems, self.algorithms, self.seeds, self._settings.history_steps
        )
        rows = ((*key, value) for key, value in zip(keys, values.ravel().tolist(), strict=True))
        write_table(path, ("problem", "algorithm", "seed", "evaluations", name_of(indicator)), rows)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(
            former_names.renamed(
                state,
                _most_points="_max_points",
                _terms="_settings",
                _outcomes="_records",
                _yardsticks="_references",
            )
        )

    def __repr__(self) -> str:
        return repr(self.table())

    def _repr_markdown_(self) -> str:
        return self.table().to_markdown()

    def _runs(self, problem: str) -> list[RunRecord]:
        return [self._records[problem, a, seed] for a in self.algorithms for seed in self.seeds]

    def _for_each_run(self, measure: Callable[[str, RunRecord], object]) -> Array:
        values = np.array(
            [[measure(p, run) for run in self._runs(p)] for p in self.problems], float
        )
        return values.reshape(len(values), len(self.algorithms), len(self.seeds), *values.shape[2:])

    def _scorers(
        self, indicator: Indicator, scale: bool | None
    ) -> dict[str, Callable[[Array], float]]:
        return {
            problem: each.scorer(indicator, scale) for problem, each in self._references.items()
        }

    def _method(self, indicator: Indicator, scale: bool | None) -> list[str]:
        count = len(self.seeds)
        sentences = [
            f"{name_of(indicator)} after {self.evaluations:,} evaluations: mean ± deviation "
            f"(median) of {count} seed{'' if count == 1 else 's'}."
        ]
        remarks = {
            "Objectives are scaled to the reference's range": [
                problem for problem in self.problems if self._references[problem].is_scaled(scale)
            ],
            "The reference is the best points of all runs": [
                problem for problem in self.problems if self._references[problem].is_pooled
            ],
        }
        for remark, problems in remarks.items():
            where = "" if len(problems) == len(self.problems) else f" for {', '.join(problems)}"
            sentences += [f"{remark}{where}."] if problems and indicator not in _WORK else []
        return sentences

    def _caveats(self) -> list[str]:
        """What makes the comparison less than even."""
        sentences = []
        if len(set(self._max_points.values())) > 1:
            caps = ", ".join(
                f"{points:,} for {label}" for label, points in self._max_points.items()
            )
            sentences.append(f"Fronts have unequal caps on their points: {caps}.")
        spent, failed = self.values("n_evaluations"), self.values("n_failed")
        for label, fewest in zip(self.algorithms, spent.min(axis=(0, 2)), strict=True):
            if fewest < _MIN_FRACTION_SPENT * self.evaluations:
                sentences.append(f"A run of {label} was seen to spend only {fewest:,.0f}.")
        if failed.sum() > _MAX_FRACTION_FAILED * spent.sum():
            sentences.append(f"{failed.sum() / spent.sum():.0%} of all evaluations failed.")
        return sentences
