"""Follows every path through the branches of some code, by running it once for each."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

# A tree with 2^k leaves has a random path longer than k + 2 with a probability of at most 1/8, so
# several such paths in a row show that it has more (after Knuth, Math. Comp. 29, 1975).
_EXTRA_DEPTH = 2
_SAMPLED_PATHS = 6


class Budget(NamedTuple):
    paths: int
    decisions: int  # On one path.


class Fork(NamedTuple):
    """A node of the tree of paths. Its leaves are what the code returned."""

    condition: int
    if_true: Any
    if_false: Any


class Exploration:
    """`give_up` is called, and must raise, when there are more paths than the budget's."""

    def __init__(self, run: Callable[[], Any], budget: Budget, give_up: Callable[[], Any]) -> None:
        self._run, self._budget, self._give_up = run, budget, give_up
        self._choices: list[bool] = []
        self._conditions: list[int] = []
        self._coin: np.random.Generator | None = None
        self._is_sampled = False
        self.paths = 0
        self.has_branched = False

    @property
    def depth(self) -> int:
        return len(self._conditions)

    def choose(self, condition: int) -> bool:
        if self.paths > self._budget.paths:
            self._give_up()
        depth, self.has_branched = self.depth, True
        if depth == len(self._choices):
            self._choices.append(self._coin is None or self._coin.random() < 0.5)
        self._conditions.append(condition)
        return self._choices[depth]

    def tree(self, first_choices: tuple[bool, ...] = ()) -> Any:
        self.paths += 1
        choices = self._choices = list(first_choices)
        conditions = self._conditions = []
        tree = self._run()
        if conditions and not self._is_sampled and self._is_deep():
            self._sample()
        # Each new condition was taken as true. Go back over them, the last one first.
        for depth in reversed(range(len(first_choices), len(conditions))):
            tree = Fork(conditions[depth], tree, self.tree((*choices[:depth], False)))
        return tree

    def _is_deep(self) -> bool:
        return self.depth >= self._budget.paths.bit_length() + _EXTRA_DEPTH

    def _sample(self) -> None:
        """Gives up at once on a tree that is far too large."""
        self._is_sampled, self._coin = True, np.random.default_rng(0)
        for _ in range(_SAMPLED_PATHS):
            self._choices, self._conditions = [], []
            self._run()
            if not self._is_deep():
                self._coin = None
                return
        self._give_up()


def fold(tree: Any, leaf: Callable[[Any], Any], join: Callable[[int, Any, Any], Any]) -> Any:
    if not isinstance(tree, Fork):
        return leaf(tree)
    return join(tree.condition, fold(tree.if_true, leaf, join), fold(tree.if_false, leaf, join))
