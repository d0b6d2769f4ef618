"""Counts the evaluations of a user's own algorithm against a study's budget."""

from dataclasses import dataclass
from typing import Any, NoReturn


@dataclass(eq=False)
class EvaluationBudget:
    limit: int
    skips_errors: bool
    spent: int = 0
    failed: int = 0

    def spend(self, evaluations: int, failed: int = 0) -> None:
        if self.spent + evaluations > self.limit:
            raise ValueError(
                f"{evaluations:,} more evaluations would exceed the budget: {self.spent:,} of "
                f"{self.limit:,} are spent. All algorithms of a study get the same."
            )
        self.spent += evaluations
        self.failed += failed

    def __deepcopy__(self, memo: Any) -> "EvaluationBudget":
        return self  # A copy of the problem draws on the same budget.

    def __reduce__(self) -> NoReturn:
        raise TypeError("A study cannot count the evaluations of a problem in another process.")
