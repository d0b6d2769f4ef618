"""One indicator of a study, summed up over the seeds."""

import math
from collections.abc import Callable, Sequence
from os import PathLike

import numpy as np

from frontwise._study import markup
from frontwise._study.significance import Rule
from frontwise._support.checks import Array
from frontwise._support.files import write_text
from frontwise._support.tables.writing import write_table

_SIGNS = {"better": " +", "similar": " =", "worse": " -", "baseline": ""}


class Table:
    """What `Study.table` returns. Its arrays have a row per problem and a column per algorithm.

    A run without a feasible point has no finite score, except where more is better. It counts as
    the worst in the median and the tests, and is left out of the mean and the deviation.
    """

    def __init__(
        self,
        indicator: str,
        problems: tuple[str, ...],
        algorithms: tuple[str, ...],
        baseline: str,
        values: Array,
        *,
        more_is_better: bool,
        rule: Rule,
        method: list[str],
    ) -> None:
        self.indicator, self.baseline = indicator, baseline
        self.problems, self.algorithms = problems, algorithms
        scored = np.ma.masked_invalid(values)
        self.mean: Array = scored.mean(axis=2).filled(math.nan)
        self.deviation: Array = np.ma.filled(scored.std(axis=2, ddof=1), math.nan)
        """The standard deviation of the sample."""
        self.median: Array = np.median(values, axis=2)
        self.unscored = (~np.isfinite(values)).sum(axis=2)
        """How many runs have no finite score."""
        self.p_values: Array = np.full(self.mean.shape, math.nan)
        """Corrected; NaN for the baseline."""
        self.verdicts = np.full(self.mean.shape, "baseline")
        """Whether the algorithm is "better" than the baseline, "similar" or "worse"."""

        self._sign = -1.0 if more_is_better else 1.0
        self._caption = [*method, f"{'More' if more_is_better else 'Less'} is better."]
        if len(algorithms) > 1:
            self._test(self._sign * values, rule)
        if self.unscored.any():
            self._caption.append(
                "[n]: n runs have too few points for a score. They count as the worst in "
                "the median and the tests, and are left out of the mean."
            )

    @property
    def counts(self) -> dict[str, tuple[int, int, int]]:
        """For each other algorithm, on how many problems it is better, similar and worse."""
        columns = zip(self.algorithms, self.verdicts.T.tolist(), strict=True)
        return {
            name: (column.count("better"), column.count("similar"), column.count("worse"))
            for name, column in columns
            if name != self.baseline
        }

    def to_csv(self, path: str | PathLike[str]) -> None:
        """Write a row for each problem and algorithm, with all digits."""
        columns = {
            "mean": self.mean,
            "deviation": self.deviation,
            "median": self.median,
            "unscored": self.unscored,
            "p_value": self.p_values,
            "verdict": self.verdicts,
        }
        rows = (
            (problem, algorithm, self.indicator, *(each[p, a].item() for each in columns.values()))
            for p, problem in enumerate(self.problems)
            for a, algorithm in enumerate(self.algorithms)
        )
        write_table(path, ("problem", "algorithm", "indicator", *columns), rows)

    def to_markdown(self, path: str | PathLike[str] | None = None) -> str:
        """The table with each problem's best mean in bold; written too, if there is a `path`."""
        return self._written(markup.as_markdown, path)

    def to_latex(self, path: str | PathLike[str] | None = None) -> str:
        """A `table` environment that needs no package; written too, if there is a `path`."""
        return self._written(markup.as_latex, path)

    def __repr__(self) -> str:
        return self._written(markup.as_text, None).rstrip()

    def _repr_markdown_(self) -> str:
        return self.to_markdown()

    def _test(self, costs: Array, rule: Rule) -> None:
        base = self.algorithms.index(self.baseline)
        others = np.arange(len(self.algorithms)) != base
        found = np.array(
            [[rule.difference(row, rows[base]) for row in rows[others]] for rows in costs]
        )
        p_values = rule.corrected(found[..., 0].ravel()).reshape(len(costs), -1)
        self.p_values[:, others] = p_values
        direction = np.where(found[..., 1], "better", "worse")
        self.verdicts[:, others] = np.where(p_values < rule.alpha, direction, "similar")
        self._caption.append(
            f"+, =, -: better than, similar to, worse than {self.baseline} ({rule})."
        )
        if not rule.can_find_anything(costs.shape[2], p_values.size):
            self._caption.append("With so few seeds no difference can be significant; use more.")

    def _written(
        self,
        style: Callable[[Sequence[Sequence[str]], str], str],
        path: str | PathLike[str] | None,
    ) -> str:
        rows = [["problem", *self.algorithms]]
        rows += [[problem, *self._cells(p)] for p, problem in enumerate(self.problems)]
        if counts := {name: " / ".join(map(str, each)) for name, each in self.counts.items()}:
            rows.append(["better / similar / worse", *(counts.get(a, "") for a in self.algorithms)])
        text = style(rows, " ".join(self._caption))
        if path is not None:
            write_text(path, text)
        return text

    def _cells(self, p: int) -> list[str]:
        standings = list(zip(self.unscored[p], self._sign * self.mean[p], strict=True))
        cells = []
        for a, (unscored, cost) in enumerate(standings):
            mean, deviation, median = self.mean[p, a], self.deviation[p, a], self.median[p, a]
            text = "none" if math.isnan(mean) else f"{mean:.3e}"
            text += "" if math.isnan(deviation) else f" ± {deviation:.1e}"
            text += "" if math.isnan(mean) else f" ({median:.3e})"
            text += (f" [{unscored}]" if unscored else "") + _SIGNS[self.verdicts[p, a]]
            is_best = len(standings) > 1 and (unscored, cost) == min(standings)
            cells.append(markup.Bold(text) if is_best and not math.isnan(mean) else text)
        return cells
