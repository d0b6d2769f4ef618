"""Whether two algorithms differ by more than chance."""

import math
import warnings
from dataclasses import dataclass

import numpy as np

from frontwise._support import checks
from frontwise._support.checks import Array

TESTS = {"rank-sum": "rank-sum test", "t": "Welch's t-test"}
CORRECTIONS = {
    "holm": "Holm's correction",
    "bonferroni": "Bonferroni's correction",
    "none": "no correction",
}
_MAX_EXACT_SEEDS = 50  # The exact distribution is slow to compute for large samples.


@dataclass(frozen=True)
class Rule:
    test: str
    correction: str
    alpha: float

    def __post_init__(self) -> None:
        checks.choice("test", self.test, TESTS)
        checks.choice("correction", self.correction, CORRECTIONS)
        if not 0 < checks.number("alpha", self.alpha) < 1:
            raise ValueError(f"alpha must lie between 0 and 1, such as 0.05; got {self.alpha}.")

    def __str__(self) -> str:
        return f"{TESTS[self.test]}, {CORRECTIONS[self.correction]}, level {self.alpha:g}"

    def difference(self, costs: Array, others: Array) -> tuple[float, bool]:
        """The uncorrected p-value, and whether `costs` are the lower.

        An infinite cost has a rank but no mean, so the rank-sum test decides where there is one.
        """
        from scipy import stats

        both = np.concatenate([costs, others])
        if len(costs) < 2 or (both == both[0]).all():
            return 1.0, False
        if self.test == "t" and np.isfinite(both).all():
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", RuntimeWarning)  # For a sample without scatter.
                found = stats.ttest_ind(costs, others, equal_var=False)
            return float(found.pvalue), bool(found.statistic < 0)
        # SciPy's default turns to an approximation from 9 seeds on, which loses the small p-values
        # that a correction needs.
        is_exact = len(costs) <= _MAX_EXACT_SEEDS and len(np.unique(both)) == len(both)
        found = stats.mannwhitneyu(costs, others, method="exact" if is_exact else "asymptotic")
        return float(found.pvalue), bool(found.statistic < len(costs) * len(others) / 2)

    def corrected(self, p_values: Array) -> Array:
        if self.correction != "holm":
            return np.minimum(p_values * self._factor(len(p_values)), 1.0)
        order = np.argsort(p_values)
        adjusted = np.empty_like(p_values)
        adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
        return np.minimum(adjusted, 1.0)

    def can_find_anything(self, seeds: int, tests: int) -> bool:
        """With few seeds, even two samples that do not overlap can be chance."""
        if self.test == "t":
            return seeds > 1
        return 2 * self._factor(tests) / math.comb(2 * seeds, seeds) < self.alpha

    def _factor(self, tests: int) -> int:
        return 1 if self.correction == "none" else tests
