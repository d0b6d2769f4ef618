"""What watches a run: callbacks, and the table of `verbose=True`."""

from collections.abc import Callable
from typing import Any

import numpy as np

from frontwise._problems.pymoo_problem import known_front
from frontwise.pymoo._indicators import GD, IGD
from frontwise.pymoo._stagnation import movements


class Callback:
    """A subclass defines `notify(self, algorithm)`, which is called after each generation."""

    is_initialized = False

    def __init__(self) -> None:
        self.data: Any = {}

    def initialize(self, algorithm: Any) -> None:
        """Called once, before the first `notify`."""

    def notify(self, algorithm: Any) -> None:
        """Called after each generation."""

    def update(self, algorithm: Any) -> None:
        """Called after `notify`."""
        self._update(algorithm)

    def _update(self, algorithm: Any) -> None:
        """Another name under which pymoo's users define it."""

    def __call__(self, algorithm: Any) -> None:
        if not self.is_initialized:
            self.initialize(algorithm)
            self.is_initialized = True
        self.notify(algorithm)
        self.update(algorithm)


class CallbackCollection(Callback):
    def __init__(self, *callbacks: Callable[[Any], Any]) -> None:
        super().__init__()
        self.callbacks = callbacks

    def update(self, algorithm: Any) -> None:
        for callback in self.callbacks:
            callback(algorithm)


class Table:
    """Prints a row for each generation. Without a known front, it shows how far the front moved."""

    def __init__(self, problem: Any, front: Any) -> None:
        front = known_front(problem) if front is None else front
        self._indicators = {
            name: kind(front, zero_to_one=True)
            for name, kind in (("igd", IGD), ("gd", GD))
            if front is not None and problem.n_obj > 1
        }
        self._last: Any = None

    def show(self, algorithm: Any) -> None:
        F, is_feasible = algorithm.opt.get("F", "feas")
        row = {"n_gen": algorithm.n_gen, "n_eval": algorithm.evaluator.n_eval, "n_nds": len(F)}
        F = F[is_feasible]
        if algorithm.problem.has_constraints():
            CV = algorithm.pop.get("cv")
            CV = CV[np.isfinite(CV)]
            row |= {"cv_min": CV.min() if len(CV) else "-", "cv_avg": CV.mean() if len(CV) else "-"}
        row |= {name: score(F) if len(F) else "-" for name, score in self._indicators.items()}
        if algorithm.problem.n_obj == 1:
            row["f_min"] = F.min() if len(F) else "-"
        elif not self._indicators:
            moved = {} if self._last is None else movements(self._last, F)
            largest = max(moved, key=moved.__getitem__, default="-")
            row |= {"eps": moved.get(largest, "-"), "indicator": largest}

        widths = [6, 8, 6, *[13] * (len(row) - 3)]
        if self._last is None:
            header = " | ".join(map(str.center, row, widths))
            print("=" * len(header), header, "=" * len(header), sep="\n")
        cells = (f"{cell:.6E}" if isinstance(cell, float) else str(cell) for cell in row.values())
        print(" | ".join(map(str.rjust, cells, widths)))
        self._last = F
